"""The weekly picture as files. docs/reference/weekly-files.md is the contract."""

from atalaia.core.types import Shapes
from atalaia.monitor.weekly.model import WeeklyPicture
from atalaia.report.situation import hub, tables
from atalaia.report.situation.page import situation_pages

TABLES = {
    "weeks.csv": tables.weeks_csv,
    "levels.csv": tables.levels_csv,
    "forecast.csv": hub.forecast_csv,
    "forecast_totals.csv": hub.forecast_totals_csv,
    "nowcast.csv": hub.nowcast_csv,
    "nowcast_totals.csv": hub.nowcast_totals_csv,
}
SITUATION_FILES = ("situation.html", "bulletin.html", *TABLES)


def situation_files(picture: WeeklyPicture, shapes: Shapes | None) -> dict[str, str]:
    """`shapes` are those of `picture.areas`, in longitude and latitude."""
    return situation_pages(picture, shapes) | situation_tables(picture)


def situation_tables(picture: WeeklyPicture) -> dict[str, str]:
    return {name: write(picture) for name, write in TABLES.items()}
