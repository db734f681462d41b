"""What a city stores: cases, reports, sites and field results."""
