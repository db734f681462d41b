"""What some analyses add to their rows: known risks, a second data set, or the cases' values."""

from dataclasses import replace

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Bools
from atalaia.geo.areas import Areas
from atalaia.scan.models import MODELS
from atalaia.scan.rows import KnownRisk, Rows
from atalaia.settings.methods import AreaRisk, Values

SEVERITIES = (
    Message("severity.not_severe", "not severe"),
    Message("severity.severe", "severe"),
    Message("severity.died", "died"),
)
DATA_SETS = (
    Message("data_set.official", "official cases"),
    Message("data_set.participants", "ill participants"),
)
# A longer delay is usually a mistyped date, and one such value would make a cluster by itself.
_LONGEST_DELAY_DAYS = 60


def with_values(cases: pd.DataFrame, values: Values) -> pd.DataFrame:
    """The cases whose value is known, in a row for each record and value."""
    if values == "delay":
        delay = cases["notified"] - cases["day"]
        return cases.assign(value=delay)[delay.between(0, _LONGEST_DELAY_DAYS)]
    known = cases[cases["severe"].notna() | cases["dead"].notna()]
    dead, severe = (
        np.minimum(known[name].astype(float).fillna(0).astype(int), known["cases"])
        for name in ("dead", "severe")
    )
    # A row of counts does not say which of its severe cases died. Its dead are taken to be of them.
    worse = np.maximum(dead, severe)
    counts = known["cases"] - worse, worse - dead, dead
    rows = pd.concat(
        [known.assign(cases=own, value=number) for number, own in enumerate(counts)],
        ignore_index=True,
    )
    return rows[rows["cases"] > 0]


def in_two_sets(people: pd.DataFrame, is_volunteer: Bools, has_controls: bool) -> pd.DataFrame:
    """Set 0 has the official cases, and set 1 the ill participants.

    The scan takes the sets to be independent, so no control may be in both. Controls are dealt by
    their pseudonyms, which is at random and the same every night. Both sets have all residents.
    """
    people = people.assign(data_set=is_volunteer.astype(int))
    others = (people["cases"] == 0).to_numpy()
    if has_controls:
        people.loc[others, "data_set"] = [int(one[-1], 16) % 2 for one in people["person"][others]]
        return people
    return pd.concat([people, people[others].assign(data_set=0)])


def has_two_sets(rows: Rows, fewest: int) -> bool:
    """Whether each data set has cases enough, and controls if the model has any."""
    counts = [rows.cases]
    if MODELS[rows.model].has_controls:
        counts.append(rows.population.astype(np.int64) - rows.cases)
    return all(one[own].sum() >= fewest for one in counts for own in rows.set_masks())


def with_risks(rows: Rows, risks: tuple[AreaRisk, ...]) -> Rows:
    """A risk of an area that the city no longer has is left out."""
    keys = _keys(rows.areas)
    known = [
        KnownRisk(
            keys.get(one.area or ""),
            one.risk,
            one.start.toordinal() if one.start else None,
            one.end.toordinal() if one.end else None,
        )
        for one in risks
        if one.area is None or one.area in keys
    ]
    return replace(rows, risks=tuple(known))


def unknown_areas(risks: tuple[AreaRisk, ...], areas: Areas | None) -> Message | None:
    keys = _keys(areas)
    if not (unknown := [one.area for one in risks if one.area and one.area not in keys]):
        return None
    return Message(
        "analysis.unknown_risk_area",
        "A known risk cannot be used, because no one area has the key or the name {name}.",
        name=repr(unknown[0]),
    )


def _keys(areas: Areas | None) -> dict[str, str]:
    """Each area's key, by that key and by any name that only it has."""
    if areas is None:
        return {}
    pairs = zip(areas.names, areas.keys, strict=True)
    named = {name: key for name, key in pairs if name and areas.names.count(name) == 1}
    return named | {key: key for key in areas.keys}
