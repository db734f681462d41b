"""The files of the simulations and of the NNE."""
