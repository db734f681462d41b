"""Who is a case and who is a control, each once, and all at one precision."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from atalaia.geo.areas import Areas
from atalaia.geo.space import Sphere
from atalaia.geo.territory import Territory
from atalaia.scan.rows import Rows
from atalaia.settings.model import Settings
from atalaia.store.window import Window

_COLUMNS = ["cases", "controls", "lon", "lat", "area_id", "inside"]


@dataclass(frozen=True, eq=False)
class Population:
    """`rows` go to the scan. `area_of` is each one's area, or -1. `inputs` account for everyone."""

    rows: Rows
    area_of: Any
    inputs: dict[str, Any]

    @property
    def by_area(self) -> bool:
        return self.rows.area_of is not None


def choose(window: Window, territory: Territory, settings: Settings, syndrome: str) -> Population:
    """Apply the case definition and the comparison that the settings ask for."""
    definition, comparison = settings.definitions[syndrome], settings.nightly.comparison
    participants, records = window.participants, window.cases
    lists = {*records["symptoms"], *(one for sets in participants["symptom_sets"] for one in sets)}
    meets = {one for one in lists if definition.matches(set(one.split(";")))}

    # A record is of the syndrome it names, or else that its symptoms meet, or else of the first.
    unspecified = (records["symptoms"] == "") & (syndrome == settings.nightly.watch[0])
    by_symptoms = records["syndrome"].isna() & (records["symptoms"].isin(meets) | unspecified)
    own = records[(records["syndrome"] == syndrome) | by_symptoms]
    if comparison == "tests":
        people = _once(own[own["tested"].astype(bool)].rename(columns={"negatives": "controls"}))
    else:
        official = _once(own[own["cases"] > 0].assign(controls=0))
        sets = participants["symptom_sets"]
        ill = np.array([not meets.isdisjoint(one) for one in sets], bool)
        ill &= comparison == "official_and_symptomatic"
        well = np.array([not one for one in sets], bool)
        citizens = participants.assign(cases=ill.astype(int), controls=well.astype(int))[ill | well]
        people = pd.concat([official, citizens[~citizens["person"].isin(official["person"])]])

    inside = people.loc[people["inside"], _COLUMNS]
    # One record known only by its area puts everyone at their area: docs/privacy.md says why.
    by_area = bool(inside["lon"].isna().any())
    placed = inside[inside["area_id"].notna()] if by_area else inside
    inputs = {
        "reports": int(participants["reports"].sum()),
        "participants": len(participants),
        "official_records": len(records),
        "official_records_of_other_syndromes": len(records) - len(own),
        "negative_tests": int(own["negatives"].sum()),
        "cases": int(placed["cases"].sum()),
        "controls": int(placed["controls"].sum()),
        "outside_the_city": _people(people) - _people(inside),
        "outside_every_area": _people(inside) - _people(placed),
        "precision": "areas" if by_area else "points",
    }
    area_of = placed["area_id"].fillna(-1).to_numpy(np.int64)
    return Population(_rows(placed, area_of, territory, by_area), area_of, inputs)


def _once(records: pd.DataFrame) -> pd.DataFrame:
    """Each person's latest record as a case, or else their latest."""
    return records.sort_values("cases", ascending=False, kind="stable").drop_duplicates("person")


def _people(frame: pd.DataFrame) -> int:
    return int(frame["cases"].sum() + frame["controls"].sum())


def _rows(people: pd.DataFrame, area_of: Any, territory: Territory, by_area: bool) -> Rows:
    """A row's id is its area's key, so that no pseudonym reaches a result."""
    areas = territory.areas
    keys, names = ([*areas.keys, ""], [*areas.names, ""]) if areas else ([""], [""])
    cases = people["cases"].to_numpy(np.int64)
    return Rows(
        model="bernoulli",
        space=Sphere(),
        xy=areas.centres()[area_of]
        if areas and by_area
        else people[["lon", "lat"]].to_numpy(float),
        cases=cases,
        population=cases + people["controls"].to_numpy(float),
        ids=[keys[area] for area in area_of],
        labels=[names[area] for area in area_of],
        areas=areas or Areas("boundary", [""], [""], np.array([territory.boundary], object)),
        area_of=area_of if by_area else None,
    )
