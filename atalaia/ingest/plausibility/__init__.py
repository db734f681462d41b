"""Checks that a table, as it was understood, is believable. `guard.py` lists them."""
