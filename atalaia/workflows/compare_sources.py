"""A city's two sources compared, and its participation."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.core.stored_messages import record_of
from atalaia.geo.territory import Territory
from atalaia.ingest.records.intake import AGE_BANDS
from atalaia.monitor.correlation import FEWEST_DAYS
from atalaia.monitor.trends import Participation, Trends, area_shares, compare
from atalaia.report.folder import check_destination, write_together
from atalaia.report.scan.documents import to_json
from atalaia.report.spreadsheet import csv_text
from atalaia.report.trend_report import render_trends
from atalaia.report.weeks import week_code
from atalaia.settings.home import Folder, Home
from atalaia.store import access
from atalaia.store.daily_counts import Sums, first_common_day, read_sums
from atalaia.store.database import Connection
from atalaia.workflows.city import City, open_city
from atalaia.workflows.incomplete_days import incomplete_on

USUAL_DAYS, MOST_DAYS = 90, 1100
_FILES = ("trends.csv", "blind_spots.geojson", "trends.html", "trends.json")


def compare_sources(
    home: Folder = None,
    *,
    start: date | None = None,
    end: date | None = None,
    syndrome: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Trends:
    """Citizens' reports against official cases: by default, for the first syndrome that is
    watched, over the 90 days to yesterday or as many of them as both sources have."""
    if out is not None:
        check_destination(Path(out), names=_FILES)
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        trends = city_trends(city, connection, start, end, syndrome)
        if out is not None:
            access.audit(connection, "export", f"trends to {Path(out).absolute()}")
            write_together(Path(out), _files(trends, city.stored.territory))
    return trends


def city_trends(
    city: City, connection: Connection, start: date | None, end: date | None, syndrome: str | None
) -> Trends:
    settings = city.settings
    syndrome = settings.chosen_syndrome(syndrome)
    end = end or settings.today() - timedelta(1)
    city.intake.night(end)
    if start is None:
        begun = min(first_common_day(connection) or end, end - timedelta(FEWEST_DAYS - 1))
        start = max(end - timedelta(USUAL_DAYS - 1), begun)
    if not FEWEST_DAYS <= (length := (end - start).days + 1) <= MOST_DAYS:
        raise InputError(
            Message(
                "trends.days_out_of_range",
                "Trends take from {fewest} to {most} days, from start to end.",
                fewest=FEWEST_DAYS,
                most=MOST_DAYS,
            )
        )
    sums = read_sums(connection, start, end)
    definition = settings.definitions[syndrome]
    official, ill, reporting = np.zeros((3, length))
    for row in sums.cases:
        if settings.is_of(syndrome, row["syndrome"], row["symptoms"]):
            official[(row["day"] - start).days] += row["cases"]
    for group in sums.reports:
        meets = any(definition.matches(set(one.split(";"))) for one in group["lists"].split("|"))
        if meets:
            ill[(group["day"] - start).days] += group["people"]
        reporting[(group["day"] - start).days] += group["people"]
    title = joined([settings.name, definition.title], ", ")
    who = _participation(sums, city.stored.territory)
    today = settings.today()
    incomplete = incomplete_on(city, connection, syndrome, today)
    return compare(title, (start, end), official, ill, reporting, who, incomplete, today)


def _participation(sums: Sums, territory: Territory) -> Participation:
    """A user's weeks run from their first report, and are at least one."""
    ages = dict.fromkeys([*AGE_BANDS, ""], 0)
    for row in sums.participants:
        ages[row["age_band"] or ""] += row["people"]
    people = (
        np.zeros(territory.area_count) if territory.populations is None else territory.populations
    )
    names = territory.areas.labels if territory.areas else []
    reports = sum(row["reports"] for row in sums.reports)
    return Participation(
        active_users=sum(ages.values()),
        reports=reports,
        reports_a_user_a_week=7 * reports / (sum(row["days"] for row in sums.participants) or 1),
        ages=ages,
        areas=area_shares(names, np.nan_to_num(people), sums.participants),
    )


def _files(trends: Trends, territory: Territory) -> dict[str, str]:
    shapes = territory.areas.shapes if territory.areas else np.empty(0, object)
    days = [trends.start + timedelta(at) for at in range(len(trends.official.counts))]
    columns: dict[str, Sequence[object]] = {"date": days}
    for name in ("official", "ill", "reporting"):
        series = getattr(trends, name)
        columns |= {name: series.counts, f"{name}_loess": np.round(series.loess, 4).tolist()}
    columns["week"] = [week_code(day) for day in days]
    columns["incomplete"] = [at >= trends.official.complete_days for at in range(len(days))]
    features = [
        {
            "type": "Feature",
            "properties": vars(area),
            "geometry": shapely.orient_polygons(shape).__geo_interface__,
        }
        for area, shape in zip(trends.participation.areas, shapes, strict=True)
    ]
    incomplete = trends.incomplete
    document = asdict(trends) | {
        "start": str(trends.start),
        "end": str(trends.end),
        "incomplete": incomplete and vars(incomplete) | {"first": str(incomplete.first)},
        "messages": record_of(trends.title),
    }
    texts = (
        csv_text(list(columns), zip(*columns.values(), strict=True)),
        to_json({"type": "FeatureCollection", "features": features}),
        render_trends(trends, shapes),
        to_json(document, 1),
    )
    return dict(zip(_FILES, texts, strict=True))
