"""Whether a cluster also stands against the resident population, or only against the controls."""

from dataclasses import replace

import numpy as np
from scipy.special import bdtrc

from atalaia.core.messages import Message
from atalaia.core.runner import Runner
from atalaia.core.types import Ints
from atalaia.geo.space import Sphere
from atalaia.scan.clusters import Cluster, find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.rows import Rows
from atalaia.scan.tallies import PopulationCheck
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.population import ScannedPeople
from atalaia.workflows.night.windows import shaped

UNEVEN = Message(
    "crosscheck.uneven_participation",
    "Its areas have no more cases than their population would suggest: uneven "
    "participation may be all that it shows.",
)
_RAISED_P = 0.05


class CrossCheck:
    """A Poisson scan of the official cases by area. Areas with no population take no part."""

    def __init__(self, people: ScannedPeople, job: AnalysisJob, runner: Runner) -> None:
        self._people, territory = people, job.city.stored.territory
        # Anyone can say that they are ill, so only official cases may confirm a cluster.
        self._official = people.rows.cases * ~people.is_volunteer
        # A last entry stands for "in no area", which is area -1.
        self._residents = np.zeros(territory.area_count + 1)
        if territory.populations is not None:
            self._residents[:-1] = np.nan_to_num(territory.populations)
        self._cases = self._by_area(np.arange(len(people.area_of)))
        self._in_cluster = np.zeros(len(self._cases), bool)
        known = np.flatnonzero(self._residents)
        self.possible = territory.areas is not None and len(known) > 1 and bool(self._cases.any())
        if self.possible and territory.areas is not None:
            ids = [territory.areas.keys[area] for area in known]
            counts = self._cases[known], self._residents[known]
            rows = Rows("poisson", Sphere(), territory.areas.centres()[known], *counts, ids, ids)
            locations = Locations(shaped(replace(rows, areas=territory.areas, area_of=known), job))
            for cluster in find_clusters(locations, job.method.side_scan(), runner):
                self._in_cluster[known[locations.rows_at(cluster.window.locations)]] |= (
                    cluster.significant
                )

    def mark(self, cluster: Cluster, locations: Locations) -> Cluster:
        """The cluster with its verdict, and a warning if that is "participation"."""
        rows = locations.rows_at(cluster.window.locations)
        own = self._by_area(rows)
        if not self.possible or cluster.rate != "high" or 2 * own.sum() < cluster.cases:
            return cluster
        # The cluster is judged on the fewest areas that hold four fifths of its cases. An area that
        # it only touches would add many residents and few cases, and hide a real excess.
        ranked = np.argsort(-own, kind="stable")
        areas = ranked[: np.searchsorted(own[ranked].cumsum(), 0.8 * own.sum()) + 1]
        share = min(self._residents[areas].sum() / self._residents.sum(), 1)
        # If risk were even, the cases in those areas would be binomial, with the areas' share of
        # the residents as the probability. bdtrc(k - 1, n, p) is the chance of k cases or more.
        if bdtrc(self._cases[areas].sum() - 1, self._cases.sum(), share) >= _RAISED_P:
            warnings = (*cluster.warnings, UNEVEN)
            return replace(cluster, population_check="participation", warnings=warnings)
        agreed = 2 * own[self._in_cluster].sum() >= own.sum()
        verdict: PopulationCheck = "confirmed" if agreed else "inconclusive"
        return replace(cluster, population_check=verdict)

    def _by_area(self, rows: Ints) -> Ints:
        cases = np.zeros(len(self._residents), np.int64)
        np.add.at(cases, self._people.area_of[rows], self._official[rows])
        return np.where(self._residents > 0, cases, 0)
