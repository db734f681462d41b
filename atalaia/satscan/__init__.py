"""Analyses described by SaTScan's own files."""
