"""The weekly picture, from a table or from a city's records."""
