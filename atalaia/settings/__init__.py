"""A city's folder and what is set in it."""

# The radius of Leal-Neto et al. (2020).
DEFAULT_MASK_RADIUS_M = 2000.0
DEFAULT_TIMEZONE = "America/Sao_Paulo"
DEFAULT_SOURCE = "files"
