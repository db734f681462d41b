"""Scan statistics: arrays in, clusters out."""
