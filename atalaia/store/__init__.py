"""PostGIS: migrations, queries and the private server. No other package holds SQL."""
