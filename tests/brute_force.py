"""The scan, written straight from its rules and sharing no code with the package."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass
class Found:
    centre: int
    members: list
    llr: float
    radius: float


def llr(cases, people, all_cases, all_people, model):
    """Kulldorff's (1997) likelihoods as printed, in extended precision, for arrays of windows."""
    c, n = np.broadcast_arrays(np.asarray(cases, np.longdouble), np.asarray(people, np.longdouble))
    total, everyone = np.longdouble(all_cases), np.longdouble(all_people)

    def part(count, among):
        return count * np.log(np.where(count > 0, count / np.where(among > 0, among, 1), 1))

    ratio = part(c, n) + part(total - c, everyone - n) - part(total, everyone)
    if model == "bernoulli":
        ratio += part(n - c, n) + part(everyone - n - total + c, everyone - n)
        ratio -= part(everyone - total, everyone)
    return np.where((c >= 2) & (c * everyone > n * total), ratio, 0).astype(float)


def distance(a, b):
    return math.sqrt(sum((p - q) * (p - q) for p, q in zip(a, b, strict=True)))


def growth(points, population, centre, share, radius):
    """The locations of a centre's largest window, in the order they enter it."""
    points = points.tolist()
    ordered = sorted((distance(points[centre], p), p, i) for i, p in enumerate(points))
    members, people, most = [], 0, share * population.sum()
    for far, _, location in ordered:
        people += population[location]
        if people > most or far > radius:
            break
        members.append(location)
    return members


def maxima(points, replicates, population, model, share, radius=math.inf):
    best = np.zeros(len(replicates))
    totals = replicates[0].sum(), population.sum()
    for centre in range(len(points)):
        members = growth(points, population, centre, share, radius)
        ratios = llr(
            replicates[:, members].cumsum(axis=1), population[members].cumsum(), *totals, model
        )
        best = np.maximum(best, ratios.max(axis=1, initial=0))
    return best


def clusters(points, cases, population, model, share, overlap, radius=math.inf):
    found, totals = [], (cases.sum(), population.sum())
    for centre in range(len(points)):
        members = growth(points, population, centre, share, radius)
        ratios = llr(cases[members].cumsum(), population[members].cumsum(), *totals, model)
        if ratios.max(initial=0) > 0:
            members = members[: ratios.argmax() + 1]
            far = distance(points[centre], points[members[-1]])
            found.append(Found(centre, members, ratios.max(), far))
    found.sort(key=lambda one: (-round(one.llr, 9), len(one.members), one.centre))

    def clash(a, b):
        if overlap == "none":
            return bool(set(a.members) & set(b.members))
        return distance(points[a.centre], points[b.centre]) <= max(a.radius, b.radius)

    reported = []
    for one in found:
        if not any(clash(one, other) for other in reported):
            reported.append(one)
    return reported
