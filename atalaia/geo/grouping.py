"""Places gathered into compact groups, by their middles in metres and their residents."""

import heapq
import math
from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay

from atalaia.core.types import Floats, Ints

# A group that has enough people counts as this many times further away than it is. So farms
# join other farms before they join a town, and a town's last block joins the town, not the farms.
_RELUCTANCE = 3


def groups_of_at_least(xy: Floats, people: Floats, least: float) -> Ints:
    """Number each place's group. If there are too few people for one group, all are in one.

    The two nearest neighbours, of which one has too few people, are joined again and again. A
    pair that would have more people than it needs counts as further apart, in that proportion.
    """
    middles, sizes = list(xy[:, 0] + 1j * xy[:, 1]), people.tolist()
    members = {place: [place] for place in range(len(xy))}
    neighbours: list[set[int]] = [set() for _ in sizes]
    queue: list[tuple[float, int, int]] = []

    def offer(one: int, other: int) -> None:
        neighbours[one].add(other)
        neighbours[other].add(one)
        fewer, more = sorted((sizes[one], sizes[other]))
        if fewer < least:
            cost = abs(middles[one] - middles[other]) * math.sqrt(max((fewer + more) / least, 1))
            heapq.heappush(queue, (cost * (_RELUCTANCE if more >= least else 1), one, other))

    for one, other in _neighbours(xy):
        offer(one, other)
    while queue:
        _, one, other = heapq.heappop(queue)
        if one not in members or other not in members:
            continue
        both, size = len(sizes), sizes[one] + sizes[other]
        middles.append((middles[one] * sizes[one] + middles[other] * sizes[other]) / size)
        sizes.append(size)
        members[both] = members.pop(one) + members.pop(other)
        neighbours.append(set())
        for next_to in sorted(neighbours[one] | neighbours[other]):
            if next_to in members:
                offer(next_to, both)
    return numbered([np.array(places) for places in members.values()])


def divided(xy: Floats, people: Floats, places: Ints, least: float) -> list[Ints]:
    """Cut a group in two by straight lines, for as long as both sides keep enough people."""
    for axis in np.argsort(-np.ptp(xy[places], axis=0)):
        order = places[np.argsort(xy[places, axis], kind="stable")]
        total, before = people[order].sum(), np.cumsum(people[order])[:-1]
        if len(cuts := np.flatnonzero((before >= least) & (total - before >= least))):
            shares = total // least
            cut = cuts[np.abs(before[cuts] - total * (shares // 2) / shares).argmin()] + 1
            sides = order[:cut], order[cut:]
            return [part for side in sides for part in divided(xy, people, side, least)]
    return [places]


def at_most(xy: Floats, people: Floats, groups: list[Ints], most: int) -> list[Ints]:
    """Halve groups until there are `most`. The one with most people times width goes first."""
    queue: list[tuple[float, int, Ints]] = []

    def offer(places: Ints) -> None:
        need = people[places].sum() * np.ptp(xy[places], axis=0).max()
        heapq.heappush(queue, (-need, int(places[0]), places))

    for places in groups:
        offer(places)
    while len(queue) < most and queue[0][0] < 0:
        places = heapq.heappop(queue)[2]
        along = xy[places, np.ptp(xy[places], axis=0).argmax()]
        first = along <= (along.min() + along.max()) / 2
        offer(places[first])
        offer(places[~first])
    return [places for *_, places in sorted(queue, key=lambda entry: entry[1])]


def members_of(labels: Ints) -> list[Ints]:
    """The places that bear each label, in the labels' order.

    >>> [one.tolist() for one in members_of(np.array([7, 2, 7]))]
    [[1], [0, 2]]
    """
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def numbered(groups: list[Ints]) -> Ints:
    """The reverse of `members_of`."""
    labels = np.empty(sum(map(len, groups)), np.int64)
    for number, places in enumerate(groups):
        labels[places] = number
    return labels


def _neighbours(xy: Floats) -> list[tuple[int, int]]:
    """Delaunay's edges, which link all places, also across a river or empty land."""
    if len(xy) < 5 or not np.ptp(xy, axis=0).any():
        return list(combinations(range(len(xy)), 2))
    # QJ shakes the points a little, so that those of a grid or on one line are all kept.
    corners = np.sort(Delaunay(xy - xy.mean(axis=0), qhull_options="QJ").simplices)
    edges = np.unique(corners[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2), axis=0)
    return [(one, other) for one, other in edges.tolist()]
