"""The simulations and the NNE as charts, layers and reports."""
