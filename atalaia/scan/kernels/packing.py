"""Replicates' counts turned into binary rows."""

import numpy as np

from atalaia.core.compiler import kernel
from atalaia.core.types import Ints
from atalaia.scan.kernels.arrays import Bits


@kernel
def pack(counts: Ints, lane: int, starts: Ints, words: Bits) -> None:
    """Set bit `lane` of words[starts[i] + d] to digit d of location i's count."""
    for location in range(len(counts)):
        count, start = np.uint64(counts[location]), starts[location]
        for digit in range(starts[location + 1] - start):
            words[start + digit] |= ((count >> np.uint64(digit)) & np.uint64(1)) << np.uint64(lane)
