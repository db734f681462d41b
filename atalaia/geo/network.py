"""A network: nodes, and the links along which distance is measured."""

from dataclasses import dataclass

from atalaia.core.types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Network:
    """Each row of `links` joins two nodes, both ways. Nodes are numbered from 0 up to `size`.

    A length times `metres_a_unit` is in metres, or on a plain plane in the unit of that plane.

    SaTScan 10.3 keeps the length of the first path that reaches a node, even if it later finds a
    shorter one. A network that is not `shortest` does the same, so that SaTScan's jobs agree.
    """

    size: int
    links: Ints
    lengths: Floats
    metres_a_unit: float = 1.0
    shortest: bool = True
