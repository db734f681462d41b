"""What a health department does with its city: set up, import, serve, back up."""
