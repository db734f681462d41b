"""Who is a case and who is a control, each once, and all at one precision."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial

import numpy as np
import pandas as pd

from atalaia.core.types import Bools, Ints, Objects
from atalaia.geo.areas import Areas, ids_and_labels
from atalaia.geo.space import Sphere
from atalaia.geo.territory import Territory
from atalaia.scan.models import MODELS
from atalaia.scan.rows import UNDATED, Rows
from atalaia.settings.methods import Method
from atalaia.settings.model import Settings
from atalaia.store.runs import Inputs
from atalaia.store.window import WindowRecords
from atalaia.workflows.night import extras

# A scan needs this many cases, and as many controls if it has any.
FEWEST = 5
_COLUMNS = ["cases", "controls", "lon", "lat", "area_id", "inside", "day", "record", "person"]


@dataclass(frozen=True, eq=False)
class ScannedPeople:
    """`rows` go to the scan, and `inputs` account for everyone.

    Beside each row are its area or -1, its day, and the pseudonyms of its record and its person,
    which go to no worker and into no result.
    """

    rows: Rows
    area_of: Ints
    days: Ints
    records: Objects
    persons: Objects
    is_volunteer: Bools
    inputs: Inputs

    @property
    def by_area(self) -> bool:
        return self.rows.area_of is not None


def choose(
    window: WindowRecords,
    territory: Territory,
    settings: Settings,
    syndrome: str,
    method: Method,
    night: date,
) -> ScannedPeople:
    """Apply the case definition and the comparison that the settings ask for."""
    model = MODELS[method.model]
    own, people = _compare(window, settings, syndrome, method)
    if method.values:
        people = extras.with_values(people, method.values)
    vague = _left_out_for_an_area(people[people["inside"]], own, window.participants, method)
    people = people.drop(vague)
    inside = people.loc[people["inside"], _COLUMNS + ["value"] * model.has_values]
    # If one record that is left is known only by its area, everyone is placed at their area.
    # docs/methods/privacy.md says why.
    by_area = bool(inside["lon"].isna().any()) or method.is_by_area
    placed = inside[inside["area_id"].notna()] if by_area else inside
    placed = placed.assign(residents=0.0)
    if model.has_population:
        known = np.nan_to_num([] if territory.populations is None else territory.populations)
        peopled = np.flatnonzero(known)
        placed = placed[placed["area_id"].isin(peopled)]
        census = pd.DataFrame({"area_id": peopled, "cases": 0, "controls": 0, "day": UNDATED})
        placed = pd.concat([placed, census.assign(residents=known[peopled])])
    if method.combine:
        is_volunteer = ~placed["record"].isin(own["record"]).to_numpy()
        placed = extras.in_two_sets(placed, is_volunteer, model.has_controls)
    inputs: Inputs = {
        "reports": int(window.participants["reports"].sum()),
        "participants": len(window.participants),
        "official_records": len(window.cases),
        "official_records_of_other_syndromes": len(window.cases) - len(own),
        "negative_tests": int(own["negatives"].sum()),
        "cases": int(placed["cases"].sum()),
        "controls": int(placed["controls"].sum()),
        "outside_the_city": _people(people) - _people(inside),
        "outside_every_area": _people(inside) - _people(placed),
        "precision": "areas" if by_area else "points",
    }
    if vague:
        inputs["participants_with_only_an_area"] = len(vague)
    area_of = placed["area_id"].fillna(-1).to_numpy(np.int64)
    cases, days = (placed[name].to_numpy(np.int64) for name in ("cases", "day"))
    areas = territory.areas
    counted = cases + placed["controls"].to_numpy(float)
    ids, labels = ids_and_labels(areas, area_of)
    rows = Rows(
        model=method.model,
        space=Sphere(),
        xy=areas.centres()[area_of]
        if areas and by_area
        else placed[["lon", "lat"]].to_numpy(float),
        cases=cases,
        population=counted
        if model.has_controls or model.has_values
        else placed["residents"].to_numpy(float),
        ids=ids,
        labels=labels,
        areas=areas or Areas("boundary", [""], [""], np.array([territory.boundary], object)),
        area_of=area_of if by_area else None,
        of_tests=model.has_controls and method.comparison == "tests",
        days=days if method.time else None,
        period=method.period(night) if method.time else None,
        values=placed["value"].to_numpy(float) if model.has_values else None,
        categories=extras.SEVERITIES if method.values == "severity" else (),
    )
    if method.known_risks:
        rows = extras.with_risks(rows, method.known_risks)
    if method.combine:
        rows = replace(rows, sets=placed["data_set"].to_numpy(np.int64), set_names=extras.DATA_SETS)
        if not extras.has_two_sets(rows, FEWEST):
            pooled = method.model_copy(update={"combine": None})
            return choose(window, territory, settings, syndrome, pooled, night)
    pseudonyms = placed["record"].to_numpy(), placed["person"].to_numpy()
    is_volunteer = ~placed["record"].isin(own["record"]).to_numpy()
    return ScannedPeople(rows, area_of, days, *pseudonyms, is_volunteer, inputs)


def _left_out_for_an_area(
    people: pd.DataFrame, official: pd.DataFrame, participants: pd.DataFrame, method: Method
) -> list[int]:
    """The participants who gave only an area, unless everyone has to be scanned by area.

    They are left out however many they are. Otherwise whoever enrolled often enough could make
    the whole city be scanned by area.
    """
    vague = people["lon"].isna()
    if method.is_by_area or not vague.any():
        return []
    if people.loc[vague, "record"].isin(official["record"]).any():
        return []
    in_city = participants[participants["inside"]]
    if 2 * (in_city["from_partner"] & in_city["lon"].isna()).sum() > len(in_city):
        return []
    return people.index[vague].tolist() if _can_be_scanned(people[~vague], method) else []


def _can_be_scanned(at_points: pd.DataFrame, method: Method) -> bool:
    needed = ["cases", "controls"] if MODELS[method.model].has_controls else ["cases"]
    is_enough = (at_points[needed].sum() >= FEWEST).all()
    return bool(is_enough and (at_points[["lon", "lat"]].nunique() > 1).any())


def _compare(
    window: WindowRecords, settings: Settings, syndrome: str, method: Method
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The syndrome's official records, and everyone who is a case or a control."""
    definition = settings.definitions[syndrome]
    participants, records = window.participants, window.cases
    felt = participants["symptom_days"]
    lists = {one for sets in felt for one in sets}
    meets = {one for one in lists if definition.matches(set(one.split(";")))}
    own = of_syndrome(records, settings, syndrome)
    bernoulli = MODELS[method.model].has_controls
    if method.comparison == "tests":
        tests = own[own["tested"].astype(bool)].rename(columns={"negatives": "controls"})
        return own, once(tests if bernoulli else tests[tests["cases"] > 0].assign(controls=0))
    counted = own["cases"] + own["negatives"] if method.count_discarded else own["cases"]
    official = own.assign(cases=counted, controls=0)
    official = once(official[official["cases"] > 0])
    last_ill = np.array(
        [max(map(one.get, meets & one.keys()), default=0) for one in felt], np.int64
    )
    ill = (last_ill > 0) & (method.comparison == "official_and_symptomatic")
    well = np.array([not one for one in felt], bool) & bernoulli
    citizens = participants.assign(
        cases=ill.astype(int),
        controls=well.astype(int),
        day=last_ill,
        record=participants["person"],
    )[ill | well]
    return own, pd.concat(
        [official, citizens[~citizens["person"].isin(official["person"])]], ignore_index=True
    )


def of_syndrome(records: pd.DataFrame, settings: Settings, syndrome: str) -> pd.DataFrame:
    is_own = cache(partial(settings.is_of, syndrome))
    kinds = zip(records["syndrome"].fillna(""), records["symptoms"], strict=True)
    return records[np.array([is_own(*one) for one in kinds], bool)]


def once(records: pd.DataFrame) -> pd.DataFrame:
    """Each person's latest record as a case, or else their latest."""
    return records.sort_values("cases", ascending=False, kind="stable").drop_duplicates("person")


def _people(frame: pd.DataFrame) -> int:
    return int(frame["cases"].sum() + frame["controls"].sum())
