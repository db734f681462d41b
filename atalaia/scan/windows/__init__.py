"""The families of windows. docs/development/extending.md says how to add one."""

from collections.abc import Callable

from atalaia.scan.settings import WindowKind
from atalaia.scan.windows.circles import Circles, Ellipses
from atalaia.scan.windows.family import Terrain, WindowFamily
from atalaia.scan.windows.flexible import ConnectedSets
from atalaia.scan.windows.network import NetworkReach

FAMILIES: dict[WindowKind, Callable[[Terrain], WindowFamily]] = {
    "circle": Circles,
    "ellipse": Ellipses,
    "network": NetworkReach,
    "flexible": ConnectedSets,
    "restricted": ConnectedSets,
    "temporal": Circles,  # around one location, which holds the whole region
}
