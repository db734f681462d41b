"""The network file, whose ids are the locations of the scan."""

import math
from collections import Counter, deque

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.geo.network import Network
from atalaia.geo.space import Space
from atalaia.ingest.satscan.places import SatscanLocations
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import as_number, safely_quoted

# Every node is a location of its own, so nodes at one position are drawn this far apart.
_APART = 1e-9
_NEEDS_LINK = Message(
    "satscan.needs_link",
    "it needs two ids and perhaps a length, or one id alone, parted by spaces or SourceDelimiter.",
)
_BAD_LENGTH = Message(
    "satscan.bad_length", "the length must be a number above 0, with a decimal point."
)


def read_network(
    file: DataFile, placed: dict[str, tuple[float, float]], space: Space, strict: bool
) -> SatscanLocations:
    """Two ids and a length, which is in kilometres on the globe. A lone id has no link.

    `placed` are the ids that have coordinates. A link with no length is a straight line.
    """
    index: dict[str, int] = {}
    lengths: dict[tuple[int, int], float] = {}
    uses_coordinates = False
    for line, cells in file:
        names, written = _link(file, line, cells)
        ends = [index.setdefault(name, len(index)) for name in names]
        if len(ends) == 1:
            continue
        if not written:
            length, uses_coordinates = _straight(file, line, names, placed, space), True
        elif not 0 < (length := as_number(written) or 0) < 1e15:
            raise file.fault(line, _BAD_LENGTH)
        if lengths.setdefault((ends[0], ends[1]), length) != length:
            cause = Message(
                "satscan.two_lengths", "an earlier record gives this link another length."
            )
            raise file.fault(line, cause)
    if len(index) < 2 or not lengths:
        raise InputError(
            Message("satscan.no_links", "{file}: the network has no links.", file=file.source.name)
        )
    # SaTScan takes the mean of the two lengths of a link that is given both ways.
    both = {(min(e), max(e)): (one + lengths.get(e[::-1], one)) / 2 for e, one in lengths.items()}
    network = Network(
        size=len(index),
        links=np.array(list(both)),
        lengths=np.array(list(both.values())),
        metres_a_unit=1000.0 if space.on_earth else 1.0,
        shortest=False,
    )
    xy = np.array([placed.get(name, (math.nan, math.nan)) for name in index])
    return SatscanLocations(index, xy, strict, space, network, uses_coordinates)


def drawn(places: SatscanLocations, used: Ints) -> tuple[Space, Floats, Message | None]:
    """Where to draw the nodes, and any note on that. `used` are the nodes that have data."""
    assert places.network is not None
    missing = np.isnan(places.xy[:, 0])
    if missing[used].any():
        rank = np.array(list(places.index)).argsort().argsort()
        note = Message(
            "satscan.network_diagram",
            "Some locations of the network have data and no coordinates. The map is therefore "
            "only a diagram, and its positions mean nothing. Go by the ids.",
        )
        return Space(), np.column_stack(np.divmod(rank, math.isqrt(len(rank)))).astype(float), note
    xy = _apart(_beside_neighbours(places.xy, places.network, used[0]))
    if not missing.any():
        return places.space, xy, None
    note = Message(
        "satscan.nodes_without_coordinates",
        "The network has {n} {n|location|locations} with no coordinates and no data. The map draws "
        "each at a location that it is linked to.",
        n=int(missing.sum()),
    )
    return places.space, xy, note


def _link(file: DataFile, line: int, cells: list[str]) -> tuple[list[str], str]:
    """A record's one or two ids, and its length as it is written."""
    first, second, written, *rest = [*cells, "", ""]
    if not first or any(rest) or (written and not second):
        raise file.fault(line, _NEEDS_LINK)
    if first == second:
        raise file.fault(line, Message("satscan.link_to_itself", "it links an id to itself."))
    return [first, second] if second else [first], written


def _straight(
    file: DataFile,
    line: int,
    names: list[str],
    placed: dict[str, tuple[float, float]],
    space: Space,
) -> float:
    if unplaced := [name for name in names if name not in placed]:
        raise file.fault(
            line,
            Message(
                "satscan.link_without_length",
                "the link has no length, and the id {cell} is not in the coordinates file. Give "
                "one or the other.",
                cell=safely_quoted(unplaced[0]),
            ),
        )
    first, second = space.embed(np.array([placed[name] for name in names])).tolist()
    # Summed in SaTScan's order, so that paths that tie there tie here.
    return math.sqrt(sum((a - b) * (a - b) for a, b in zip(first, second, strict=True)))


def _beside_neighbours(xy: Floats, network: Network, fallback: int) -> Floats:
    """A node with no position takes that of the placed node that is the fewest links away."""
    xy, known = xy.copy(), (~np.isnan(xy[:, 0])).tolist()
    beside: list[list[int]] = [[] for _ in known]
    for first, second in network.links.tolist():
        beside[first].append(second)
        beside[second].append(first)
    waiting = deque(np.flatnonzero(known).tolist())
    while waiting:
        for other in beside[node := waiting.popleft()]:
            if not known[other]:
                xy[other], known[other] = xy[node], True
                waiting.append(other)
    return np.where(np.isnan(xy), xy[fallback], xy)


def _apart(xy: Floats) -> Floats:
    seen: Counter[tuple[float, float]] = Counter()
    steps = np.zeros(len(xy))
    for at, (x, y) in enumerate(xy.tolist()):
        steps[at] = seen[x, y]
        seen[x, y] += 1
    steps *= _APART * np.maximum(np.abs(xy[:, 0]) / 1000, 1)
    return np.column_stack([xy[:, 0] - np.copysign(steps, xy[:, 0]), xy[:, 1]])
