"""Epidemic simulations and the number needed to exclude: arrays in, results out."""
