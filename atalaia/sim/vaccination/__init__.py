"""Border quarantine and vaccination, after Li et al. (2021) and Bubar et al. (2021)."""
