"""A scan's result as files, as a map and as a summary."""
