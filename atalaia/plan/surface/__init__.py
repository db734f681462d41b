"""The risk surface: the rate to expect in each place in the coming week."""
