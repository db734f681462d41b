"""Maps for the screen and for paper."""
