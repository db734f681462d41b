"""The risk layers that follow a night's scan. Each has a file here, named as in the settings."""
