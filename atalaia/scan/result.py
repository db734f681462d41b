"""What a scan found, and what it was run on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from atalaia.core.account import RowAccount
from atalaia.core.messages import Message
from atalaia.scan.clusters import Cluster
from atalaia.scan.locations import Locations
from atalaia.scan.settings import Model, ScanSettings
from atalaia.scan.zones import Zone, priority_zones


@dataclass(frozen=True)
class ScanBasis:
    """The data and the settings of a scan, which its maps and files are made from.

    `source` is the path of the table, and `account` says what became of the table's rows.
    `given` names what else was read, such as the network's file, under the names of the options.
    """

    locations: Locations = field(compare=False)
    settings: ScanSettings
    source: str | None = field(default=None, compare=False)
    area_key: str | None = field(default=None, compare=False)
    covariates: tuple[str, ...] = field(default=(), compare=False)
    account: RowAccount = field(default_factory=RowAccount, compare=False)
    given: Mapping[str, str] = field(default_factory=dict, compare=False)


@dataclass(frozen=True, kw_only=True)
class ScanResult:
    """What a scan found. docs/reference/results.md describes each field.

    `basis` is for Atalaia's own use, and may change in any release.
    """

    model: Model
    cases: int
    population: float
    clusters: tuple[Cluster, ...]
    zones: tuple[Zone, ...]
    notes: tuple[str, ...]
    basis: ScanBasis = field(repr=False)


def conclude(basis: ScanBasis, clusters: list[Cluster], notes: tuple[str, ...]) -> ScanResult:
    """Add the zones, and notes on what the scan could not have found."""
    locations, settings = basis.locations, basis.settings
    people = float(locations.population.sum())
    period = locations.rows.period
    least_p = 1 / (settings.replicates + 1)
    if period and period.recurrence_days:
        too_few = period.interval_days * (settings.replicates + 1) < period.recurrence_days
    else:
        too_few = least_p >= settings.alpha
    if too_few:
        notes += (
            Message(
                "scan.few_replicates",
                "With so few replicates no cluster can be significant. Ask for more.",
            ),
        )
    large = int((locations.population > settings.max_share * people).sum())
    if large and settings.window != "temporal":
        notes += (
            Message(
                "scan.large_locations",
                "{n} of the locations hold more than max-share ({share:g}) of the population, and "
                "so can be in no cluster.",
                n=large,
                share=settings.max_share,
            ),
        )
    return ScanResult(
        model=locations.rows.model,
        cases=int(locations.cases.sum()),
        population=int(people) if people.is_integer() else people,
        clusters=tuple(clusters),
        zones=tuple(priority_zones(locations, clusters)),
        notes=notes,
        basis=basis,
    )
