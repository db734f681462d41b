"""The pages: the staff's dashboard, the public map, and the citizen's form."""
