"""Coordinates, areas and circles."""
