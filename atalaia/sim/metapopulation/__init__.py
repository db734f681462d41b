"""The risk of an epidemic exploding across linked patches, after Duarte et al. (2020)."""
