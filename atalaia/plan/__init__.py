"""From clusters to where tests should go."""
