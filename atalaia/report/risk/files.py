"""The simulations' and the NNE's results as files. Their pages in docs/ are the contract."""

import math
from collections.abc import Iterator, Mapping, Sequence

from atalaia.core.types import Floats, Shapes
from atalaia.report.risk import metapopulation, prevalence, vaccination
from atalaia.report.scan.documents import to_json
from atalaia.report.spreadsheet import csv_text
from atalaia.sim.checked import Result
from atalaia.sim.metapopulation.results import LEVELS, Bands, Risk
from atalaia.sim.prevalence import Prevalence
from atalaia.sim.vaccination.simulate import Vaccination

EXAMPLE = "example.toml"
METAPOPULATION_FILES = (
    *("summary.csv", "patches.csv", "weeks.csv", "patch_weeks.csv", "sweep.csv"),
    *("report.html", "metapopulation.json"),
)
VACCINATION_FILES = ("summary.csv", "herd.csv", "report.html", "vaccination.json")
NNE_FILES = ("nne.csv", "nne_details.csv", "prevalence.csv", "report.html")

_BANDED = ("infected", "new", "deaths")
_BAND_COLUMNS = [f"{kind}_{round(100 * level)}" for kind in _BANDED for level in LEVELS]
_DANGER = ["risk", "median_week", "category"]


def metapopulation_files(
    risk: Risk, shapes: Shapes | None, bands: Sequence[Floats] = ()
) -> dict[str, str]:
    """`bands` holds an array for each scenario, by banded week, kind, patch and level.

    A city does not store the bands, so its files lack patch_weeks.csv. Where fatality is not known,
    the columns of deaths are empty.
    """
    summary = [
        [
            *(one.name, one.risk, one.median_week, one.category),
            *(round(sum(one.means["new"])), round(max(one.means["infected"]))),
            *one.infected[-1][::2],
            *_levels(one.deaths, -1)[::2],
        ]
        for one in risk.scenarios
    ]
    ends = [f"{kind}_{level}" for kind in ("infected", "deaths") for level in (5, 50, 95)]
    patches = [
        {"scenario": one.name, **vars(risk.patches[at]), **vars(patch)}
        for one in risk.scenarios
        for at, patch in sorted(enumerate(one.patches), key=lambda pair: pair[1].rank)
    ]
    weeks = [
        [
            one.name,
            week,
            exploded,
            *(n for kind in _BANDED for n in _levels(getattr(one, kind), week)),
        ]
        + [round(means[week], 1) if means else None for means in one.means.values()]
        for one in risk.scenarios
        for week, exploded in enumerate(one.exploded)
    ]
    means = [f"{kind}_mean" for kind in risk.scenarios[0].means]
    tried = enumerate(risk.sweep.tried if risk.sweep else ())
    texts = (
        csv_text(["scenario", *_DANGER, "infections_mean", "peak_mean", *ends], summary),
        _records_csv(patches),
        csv_text(["scenario", "week", "exploded", *_BAND_COLUMNS, *means], weeks),
        csv_text(["scenario", "key", "name", "week", *_BAND_COLUMNS], _patch_weeks(risk, bands)),
        csv_text(["isolation_weeks", *_DANGER], ([n, *vars(one).values()] for n, one in tried)),
        metapopulation.VIEW.render_report(risk, shapes),
        _json(risk),
    )
    files = dict(zip(METAPOPULATION_FILES, texts, strict=True))
    return {name: text for name, text in files.items() if bands or name != "patch_weeks.csv"}


def vaccination_files(found: Vaccination, shapes: Shapes | None) -> dict[str, str]:
    herd = [vars(cell) | {"suffices": cell.coverage is not None} for cell in found.herd]
    strategies = _records_csv(list(map(vars, found.strategies)))
    report = vaccination.VIEW.render_report(found, shapes)
    texts = strategies, _records_csv(herd), report, _json(found)
    return dict(zip(VACCINATION_FILES, texts, strict=True))


def nne_files(found: Prevalence, shapes: Shapes | None) -> dict[str, str]:
    """Where the NNE does not apply, its two tables are left out."""
    needed = found.needed
    details = [
        {"area": one.area, "setting": one.setting, "nne_one_day": one.nne, "band": one.band}
        | {"interval": one.interval, "days": found.exclusion.days, "nne_over_days": one.over_period}
        | {
            f"{side}_{name.replace('-', '_')}": limit
            for name, limits in one.intervals.items()
            for side, limit in zip(("low", "high"), limits, strict=True)
        }
        for one in needed
    ]
    series = [
        [area.key, area.name, day, *estimate]
        for area in found.areas
        for day, estimate in zip(found.days or [None], area.series, strict=False)
    ]
    columns = ("area", "setting", "nne", "low", "high")
    files = {}
    if found.has_nne:
        rows = [{name: getattr(one, name) for name in columns} for one in needed]
        files = {"nne.csv": _records_csv(rows), "nne_details.csv": _records_csv(details)}
    return files | {
        "prevalence.csv": csv_text(["area", "name", "date", "prevalence", "low", "high"], series),
        "report.html": prevalence.VIEW.render_report(found, shapes),
    }


def _levels(bands: Bands, week: int) -> Sequence[int | None]:
    return bands[week] if bands else [None] * len(LEVELS)


def _patch_weeks(risk: Risk, bands: Sequence[Floats]) -> Iterator[list[object]]:
    for one, own in zip(risk.scenarios, bands, strict=False):
        rows = own.transpose(2, 0, 1, 3).reshape(len(risk.patches), len(own), -1).astype(int)
        for patch, weeks in zip(risk.patches, rows.tolist(), strict=True):
            for week, values in zip(risk.banded_weeks, weeks, strict=True):
                if not risk.has_deaths:
                    values[-len(LEVELS) :] = [None] * len(LEVELS)
                yield [one.name, patch.key, patch.name, week, *values]


def _records_csv(records: Sequence[Mapping[str, object]]) -> str:
    def short(value: object) -> object:
        return round(value, 4) if isinstance(value, float) and math.isfinite(value) else value

    return csv_text(list(records[0]), (map(short, one.values()) for one in records))


def _json(found: Result) -> str:
    return to_json({"format": 1, **found.to_document()})
