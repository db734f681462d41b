"""One run, from records to published results, and its schedule."""
