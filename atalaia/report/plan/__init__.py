"""A test plan as files, as field sheets and in words."""
