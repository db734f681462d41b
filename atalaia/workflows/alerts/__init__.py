"""Telling people: what is said, how it travels, and what is watched."""
