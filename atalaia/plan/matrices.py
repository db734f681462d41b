"""What the two rules' programmes build their constraints from."""

import numpy as np
from scipy import sparse

from atalaia.core.types import Ints


def membership(group: Ints, groups: int) -> "sparse.csr_array[np.float64, tuple[int, int]]":
    """A row for each group, with a 1 for each of its members."""
    members = np.arange(len(group))
    return sparse.csr_array((np.ones(len(group)), (group, members)), (groups, len(group)))
