"""The list of the rows of a file that could not be used."""

from collections.abc import Iterable

from atalaia.core.account import Refusal
from atalaia.report.spreadsheet import csv_text


def refused_csv(refusals: Iterable[Refusal]) -> str:
    """Refused rows, in the file's order, with nothing of their content."""
    rows = [(row if isinstance(row, int) else str(row), *rest) for row, *rest in refusals]
    return csv_text(
        Refusal._fields, sorted(rows, key=lambda one: (isinstance(one[0], str), one[0]))
    )
