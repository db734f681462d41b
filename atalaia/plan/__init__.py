"""Where to send tests, and how well that worked."""
