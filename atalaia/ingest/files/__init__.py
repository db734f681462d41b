"""File formats: bytes in, rows of cells or shapes out."""
