"""A generated town of twelve places, and an analysis of it for each of SaTScan's features.

SaTScan 10.3.2's tables for these analyses are in satscan_tables.txt.
"""

import math
from itertools import product

from tests.workflows.satscan.files import TIMED

PLACES = {
    name: (
        round(50 + 9 * math.sqrt(n) * math.cos(2.4 * n), 2),
        round(40 + 13 * math.sqrt(n) * math.sin(2.4 * n), 2),
    )
    for n, name in enumerate("ABCDEFGHIJKL")
}
DAYS = range(1, 15)
# Each of these places has another risk from some day on.
CHANGES = {"B": (3, 10), "E": (4, 10), "J": (3, 9), "C": (0, 8), "H": (0.3, 7), "F": (2.2, 3)}


def noise(name, day, salt):
    """A number from 0 to 1 that looks random, and is the same on every machine."""
    return pow(ord(name) * 31 + day * 7 + salt * 101, 5, 1009) / 1009


def risk(name, day):
    factor, first = CHANGES.get(name, (1, 0))
    return factor if day >= first else 1


def records(line):
    return "".join(f"{line(name, day)}\n" for name, day in product(PLACES, DAYS))


def counts(salt, usual=lambda name, day: 3 * risk(name, day) * (1.5 if day % 7 == 2 else 1)):
    return records(lambda n, d: f"{n} {int(usual(n, d) + 2 * noise(n, d, salt))} 2024/1/{d}")


def valued(value):
    return {"data.cas": records(lambda n, d: f"{n} {1 + d % 2} 2024/1/{d} {value(n, d)}")}


def links(length):
    """Each place is linked to its three nearest."""
    near = {
        tuple(sorted((one, other)))
        for one, xy in PLACES.items()
        for other in sorted(PLACES, key=lambda name: math.dist(xy, PLACES[name]))[1:4]
    }
    return "".join(f"{one} {other} {length(one, other)}\n" for one, other in sorted(near))


def grade(name, day):
    return min(int(risk(name, day) * 0.6 + 2.5 * noise(name, day, 1)), 3)


ROADS = links(lambda one, other: round(2 + 30 * noise(one, ord(other), 0), 2))
FILES = {
    "data.geo": "".join(f"{name} {x} {y}\n" for name, (x, y) in PLACES.items()),
    "data.cas": counts(1),
    "data.ctl": counts(2, lambda name, day: 9 + day / 3),
    "data.pop": "".join(f"{name} 2024 {900 + ord(name) * 37 % 300}\n" for name in PLACES),
    "more.cas": counts(3, lambda name, day: risk(name, day + 1) * (2 if day % 7 == 5 else 1)),
    "more.ctl": counts(4, lambda name, day: 5),
    "more.pop": "".join(f"{name} 2024 {500 + ord(name) * 53 % 200}\n" for name in PLACES),
    "data.net": ROADS,
    "data.grd": "".join(f"{x} {y}\n" for x, y in product((63, 31, 47), (71, 12, 33, 54))),
    "data.adj": "F 2\nB 2.5 2024/1/10 2024/1/12\nE 1.5 2024/1 2024/1/14\n",
}

SPATIAL = {"PrecisionCaseTimes": 3, "ModelType": 0}
PROSPECTIVE = TIMED | {"ModelType": 0}
RETROSPECTIVE = PROSPECTIVE | {"AnalysisType": 3}
BERNOULLI, PERMUTATION = {"ModelType": 1}, {"ModelType": 2}
LOW, BOTH = {"ScanAreas": 2}, {"ScanAreas": 3}
ELLIPSES = {"SpatialWindowShapeType": 1, "EllipseShapes": "1.5,4", "EllipseAngles": "4,7"}
GRID = {"UseGridFile": "y", "GridFile": "data.grd"}
NETWORK = {"UseLocationsNetworkFile": "y", "LocationsNetworkFilename": "data.net"}
RISKS = {"UseAdjustmentsByRRFile": "y", "AdjustmentsByKnownRelativeRisksFilename": "data.adj"}
ITERATIVE = {"IterativeScan": "y", "IterativeScanMaxIterations": 3}
STRATA = {"TimeTrendAdjustmentType": 4}
SMALLER = {"UseReportOnlySmallerClusters": "y"}
TWO = {"CaseFile2": "more.cas", "ControlFile2": "more.ctl", "PopulationFile2": "more.pop"}
GRADES = valued(lambda name, day: 5 * grade(name, day))
MEASURES = valued(lambda name, day: round(risk(name, day) + 3 * noise(name, day, 1), 2))
TIMES = valued(
    lambda n, d: f"{(1 + 20 * noise(n, d, 1)) / (0.2 + risk(n, d) ** 2):.2f} {int(d % 5 == 0)}"
)
TWICE = {
    "data.cas": counts(1, lambda n, d: 3 + (n in "BEJ") * ((d in (2, 3)) * 19 + (7 < d < 13) * 9))
}
OUTLIER = {"data.cas": "".join(f"{n} 1 {30 if n == 'D' else ord(n) % 5}\n" for n in PLACES)}
GLOBE = {
    "data.geo": "".join(
        f"{n} {y / 100 - 8:.4f} {x / 100 - 35:.4f}\n" for n, (x, y) in PLACES.items()
    )
}

# Each analysis has its keys, and the files that it replaces.
ANALYSES = {
    "low-limits": (
        PROSPECTIVE
        | LOW
        | {"RiskLimitLowClusters": "y", "RiskThresholdLowClusters": 0.4}
        | {"MinimumCasesInLowRateClusters": 12},
        {},
    ),
    "high-or-low": (SPATIAL | BERNOULLI | BOTH, {}),
    "retrospective-ellipses": (RETROSPECTIVE | ELLIPSES | {"NonCompactnessPenalty": 2}, {}),
    "ellipses-not-listed": (SPATIAL | {"SpatialWindowShapeType": 1}, {}),
    "ellipses-on-a-grid": (PROSPECTIVE | PERMUTATION | ELLIPSES | GRID | BOTH, {}),
    "ellipses-apart": (
        SPATIAL | ELLIPSES | BOTH | {"CriteriaForReportingSecondaryClusters": 2},
        {},
    ),
    "grid": (SPATIAL | GRID | BOTH | {"CriteriaForReportingSecondaryClusters": 5}, {}),
    "network-and-strata": (PROSPECTIVE | NETWORK | STRATA | {"SpatialAdjustmentType": 2}, {}),
    "network-of-lines": (
        SPATIAL
        | NETWORK
        | BOTH
        | {"CoordinatesType": 1, "UseDistanceFromCenterOption": "y"}
        | {"MaxSpatialSizeInDistanceFromCenter": 21},
        GLOBE | {"data.net": links(lambda one, other: "")},
    ),
    "network-alone": (SPATIAL | NETWORK | BOTH | {"CoordinatesFile": ""}, {}),
    "network-with-a-junction": (
        SPATIAL | NETWORK | BOTH | ITERATIVE | {"IterativeScanMaxIterations": 2},
        {"data.net": ROADS + "X B 1\nX E 0.5\nE X 1.5\nX F 2\nX H 2.5\nX C 3\n"},
    ),
    "iterative-permutation": (RETROSPECTIVE | PERMUTATION | BOTH | ITERATIVE, {}),
    "temporal": (
        RETROSPECTIVE | {"AnalysisType": 2, "PopulationFile": "", "CoordinatesFile": ""},
        {},
    ),
    "temporal-further": (RETROSPECTIVE | BOTH | {"AnalysisType": 2}, TWICE),
    "ellipses-twice": (RETROSPECTIVE | ELLIPSES | GRID, TWICE | {"data.grd": "31 54\n"}),
    "temporal-prospective": (PROSPECTIVE | BERNOULLI | {"AnalysisType": 6}, {}),
    "gini": (
        SPATIAL | BOTH | {"ReportGiniClusters": "y", "MaxSpatialSizeInPopulationAtRisk": 45},
        {},
    ),
    "gini-alone": (
        SPATIAL | BERNOULLI | BOTH | {"ReportGiniClusters": "y", "ReportHierarchicalClusters": "n"},
        {},
    ),
    "reported-share": (SPATIAL | SMALLER | {"MaxSpatialSizeInPopulationAtRisk_Reported": 13}, {}),
    "reported-radius": (
        PROSPECTIVE
        | SMALLER
        | {"UseDistanceFromCenterOption_Reported": "y"}
        | {"MaxSpatialSizeInDistanceFromCenter_Reported": 15},
        {},
    ),
    **{
        f"overlap-{rule}": (SPATIAL | BOTH | {"CriteriaForReportingSecondaryClusters": rule}, {})
        for rule in (3, 4)
    },
    "two-sets-by-weekday": (PROSPECTIVE | TWO | {"AdjustForWeeklyTrends": "y"}, {}),
    "two-strata": (SPATIAL | BERNOULLI | TWO | BOTH | {"MultipleDataSetsPurposeType": 1}, {}),
    "space-strata-by-weekday": (
        PROSPECTIVE | {"SpatialAdjustmentType": 1, "AdjustForWeeklyTrends": "y"},
        {},
    ),
    "bernoulli-strata": (RETROSPECTIVE | BERNOULLI | STRATA, {}),
    "known-risks": (
        PROSPECTIVE | RISKS,
        {"data.adj": FILES["data.adj"] + "all 1.2 1/13/2024 1/14/2024\n"},
    ),
    "known-risks-in-space": (SPATIAL | RISKS, {}),
    "ordinal-low": (SPATIAL | LOW | {"ModelType": 3}, GRADES),
    "multinomial": (PROSPECTIVE | {"ModelType": 7}, valued(lambda n, d: "zxyw"[grade(n, d)])),
    "normal": (RETROSPECTIVE | BOTH | {"ModelType": 5}, MEASURES),
    "normal-outlier": ({"ModelType": 5}, OUTLIER),
    "normal-outlier-both-ways": (BOTH | {"ModelType": 5}, OUTLIER),
    "short-survival": (PROSPECTIVE | {"ModelType": 4}, TIMES),
    "long-survival": (SPATIAL | LOW | ITERATIVE | {"ModelType": 4}, TIMES),
}
