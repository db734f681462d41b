"""The weekly picture: how many cases, whether that is more than usual, and what comes next."""
