"""Example data, and the demonstration that runs on it."""
