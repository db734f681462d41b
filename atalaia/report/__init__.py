"""What goes out: result files, maps, charts and sentences."""
