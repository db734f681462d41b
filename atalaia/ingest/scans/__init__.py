"""A table, made into the rows that a scan takes."""
