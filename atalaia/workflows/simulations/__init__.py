"""The simulations and the NNE, from their files to their results."""
