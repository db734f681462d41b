"""The patches: who lives in each, how fast infection grows there, and who visits whom."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import TypedDict

import numpy as np
import shapely
from scipy import sparse

from atalaia.core.errors import InputError, TooLittleDataError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints, Shapes
from atalaia.geo.areas import Areas
from atalaia.sim.metapopulation.course import GrowthCourse
from atalaia.sim.metapopulation.growth import (
    Growth,
    estimate_growth,
    still_infected,
    without_corrections,
)
from atalaia.sim.metapopulation.study import MetapopulationStudy
from atalaia.sim.metapopulation.travel import Visits, gravity

# Below these an area's ratios are mostly chance, and it takes the whole region's growth.
FEWEST_INFECTED, FEWEST_RATIOS = 20, 7
# The count of the infected starts at 0 on a file's first day, and needs this long to build up.
_SETTLING_DAYS = 28


@dataclass(frozen=True, eq=False, kw_only=True)
class Region:
    """People are by age and patch. `visits[i, j]` is the share of j's who go to i in a week.

    `growth_error` is the standard error of `growth`. `shapes` are None where no place is given.
    With a `course`, the epidemic follows that, and `growth` only describes it.
    """

    keys: list[str]
    names: list[str]
    shapes: Shapes | None
    people: Ints
    infected: Ints
    immune: Ints
    growth: Floats
    growth_sd: Floats
    growth_error: Floats
    visits: Visits
    course: GrowthCourse | None = None
    day: date | None = None
    notes: tuple[Message, ...] = ()

    @property
    def population(self) -> Ints:
        return np.asarray(self.people.sum(axis=0))

    @cached_property
    def routes(self) -> tuple[Ints, Ints, Floats]:
        """The visits by home: where each home's routes start, and each route's end and share."""
        visits = sparse.csc_array(self.visits, dtype=float)
        visits.eliminate_zeros()
        return visits.indptr.astype(np.int64), visits.indices.astype(np.int64), visits.data

    def following(self, course: GrowthCourse) -> "Region":
        kept, shock_sd = course.relaxation
        note = Message(
            "metapopulation.relaxation",
            "After week {n}, growth fades by {share:d}% a week, towards neither rise nor fall.",
            n=len(course.expected),
            share=round(100 * (1 - kept)),
        )
        growth = course.growth
        notes = (*self.notes, note)
        return replace(self, course=course, growth=growth, growth_sd=shock_sd * growth, notes=notes)

    def with_trips(self, trips: sparse.coo_array) -> "Region":
        """From the people who go each week from the column's patch to the row's."""
        shares = trips.data * (trips.row != trips.col) / self.population[trips.col]
        visits = sparse.csc_array((shares, (trips.row, trips.col)), shape=trips.shape)
        if (over := visits.sum(axis=0) > 1 + 1e-9).any():
            raise InputError(
                Message(
                    "metapopulation.too_many_trips",
                    "More people leave {name} than live there.",
                    name=self.names[over.argmax()],
                )
            )
        return replace(self, visits=visits)


class _ByAge(TypedDict):
    people: Ints
    infected: Ints
    immune: Ints


def listed_region(study: MetapopulationStudy) -> Region:
    """From the file's own [[patches]]."""

    def column(name: str) -> Floats:
        return np.array([getattr(one, name) for one in study.patches], float)

    names = [one.name for one in study.patches]
    lonlat = np.c_[column("lon"), column("lat")]
    placed = not np.isnan(lonlat).any()
    visits: Visits = sparse.csc_array((len(names), len(names)))
    if study.dispersal is not None:
        visits = np.array(study.dispersal)
    elif placed:
        visits = gravity(lonlat, column("population"), study.gravity)
    elif len(names) > 1 and study.gravity.share and not study.files.mobility:
        raise InputError(
            Message(
                "metapopulation.no_travel",
                "Patches need lon and lat, dispersal or files.mobility; or else gravity.share = 0.",
            )
        )
    return Region(
        keys=names,
        names=names,
        shapes=np.asarray(shapely.points(lonlat)) if placed else None,
        **_by_age(study, *map(column, ("population", "elderly", "infected", "immune"))),
        growth=column("growth"),
        growth_sd=column("growth_sd"),
        growth_error=np.zeros(len(names)),
        visits=visits,
    )


def check_populations(areas: Areas, people: Floats) -> None:
    if (empty := ~(people >= 1)).any():
        raise InputError(
            Message(
                "metapopulation.no_population",
                "The area {name} has no population.",
                name=areas.labels[empty.argmax()],
            )
        )


def fitted_region(
    study: MetapopulationStudy,
    areas: Areas,
    people: Floats,
    elderly: Floats,
    daily: Floats,
    day: date,
) -> Region:
    """From each area's cases on every day up to `day`. `elderly` is NaN where it is not known.

    `people` have passed `check_populations`.
    """
    names = areas.labels
    fit = study.fit
    corrections = int((daily < 0).sum())
    daily = without_corrections(daily)
    staying = float(study.disease.staying @ [1 - study.elderly_share, study.elderly_share])
    infected = still_infected(daily, staying)
    series = (infected if fit.series == "infected" else daily.cumsum(axis=1))[:, -fit.days - 7 :]
    growths, notes = _growths(study, series)
    since = daily.shape[1] - int(daily.any(axis=0).argmax())
    if fit.growth is None and not study.relaxes and since < fit.days + _SETTLING_DAYS:
        notes += (
            Message(
                "metapopulation.short_history",
                "Cases begin {n:d} days ago. If earlier ones are missing, growth is too high.",
                n=since,
            ),
        )
    if corrections:
        notes += (
            Message(
                "metapopulation.corrections",
                "Negative counts that took back earlier cases: {n}.",
                n=corrections,
            ),
        )
    ever = daily.sum(axis=1) * fit.under_reporting
    if (over := ever > people).any():
        raise InputError(
            Message(
                "metapopulation.too_many_cases",
                "The area {name} has more cases, with under-reporting, than people.",
                name=names[over.argmax()],
            )
        )
    now = (infected[:, -1] * fit.under_reporting).round()
    mean, sd, ratios = np.array(growths).T
    return Region(
        keys=areas.keys,
        names=names,
        shapes=areas.shapes,
        **_by_age(study, people, elderly, now, ever.round() - now),
        growth=mean,
        growth_sd=sd,
        # Daily ratios overlap, so only one a week is independent of the others.
        growth_error=sd / np.sqrt(np.maximum(ratios / 7, 1)),
        visits=gravity(areas.centres(), people, study.gravity),
        day=day,
        notes=notes,
    )


def _growths(
    study: MetapopulationStudy, series: Floats
) -> tuple[list[Growth], tuple[Message, ...]]:
    def settled(one: Growth) -> Growth:
        return one if study.fit.growth_sd is None else one._replace(sd=study.fit.growth_sd)

    if study.fit.growth is not None:
        return [settled(Growth(study.fit.growth, 0, 10**12))] * len(series), ()
    whole = estimate_growth(series.sum(axis=0), FEWEST_INFECTED)
    if whole is None:
        raise TooLittleDataError(
            Message(
                "metapopulation.too_few_cases",
                "Too few cases to estimate growth: it needs over {n} infected.",
                n=FEWEST_INFECTED,
            )
        )
    if study.relaxes:  # the course will give each area's growth
        return [whole] * len(series), ()
    own = [estimate_growth(row, FEWEST_INFECTED) for row in series]
    growths = [one if one and one.ratios >= FEWEST_RATIOS else whole for one in own]
    pooled = sum(one is whole for one in growths)
    notes = [
        Message(
            "metapopulation.growth",
            "Growth is {mean:.2f} times a week, with a standard deviation of {sd:.2f}.",
            mean=whole.mean,
            sd=whole.sd,
        )
    ]
    if before := series[:, -8].sum():
        notes.append(
            Message(
                "metapopulation.last_growth",
                "In the last week alone it was {growth:.2f}.",
                growth=series[:, -1].sum() / before,
            )
        )
    if pooled:
        notes.append(
            Message(
                "metapopulation.pooled_growth",
                "Areas with too few cases for a growth of their own: {n}.",
                n=pooled,
            )
        )
    return list(map(settled, growths)), tuple(notes)


def _by_age(
    study: MetapopulationStudy,
    population: Floats,
    elderly: Floats,
    infected: Floats,
    immune: Floats,
) -> _ByAge:
    """The infected and the immune are as old as everyone else."""
    left = population.round()
    old = np.where(np.isnan(elderly), left * study.elderly_share, elderly).round()
    parts = {"people": np.array([left - old, old], np.int64)}
    for name, count in (("infected", infected), ("immune", np.minimum(immune, left - infected))):
        own = (count * old / np.maximum(left, 1)).round()
        parts[name] = np.array([count - own, own], np.int64)
        left, old = left - count, old - own
    return {"people": parts["people"], "infected": parts["infected"], "immune": parts["immune"]}
