"""The weekly picture as sentences, tables, charts, a map, a page and a bulletin."""
