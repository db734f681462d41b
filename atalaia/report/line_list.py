"""A cluster's line list as a table."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from atalaia.report.spreadsheet import csv_text
from atalaia.report.weeks import week_code


def line_list_csv(columns: Sequence[str], people: Iterable[Mapping[str, object]]) -> str:
    """These columns, and then the week of each person's day."""
    rows = (
        [
            *(one[name] for name in columns),
            week_code(day) if isinstance(day := one["day"], date) else None,
        ]
        for one in people
    )
    return csv_text([*columns, "week"], rows)
