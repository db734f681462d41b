"""A table of areas and their prevalence."""

import re
from collections import Counter

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.ingest.plausibility.totals import without_total_rows
from atalaia.ingest.simulations.whole_city import check_whole_city
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import by_value
from atalaia.ingest.values.text import quoted
from atalaia.sim.nne import Estimate

_RARELY_ABOVE = 0.15
_AREAS = ("area", "neighbourhood", "municipality", "name", "id")


def read_prevalence(table: Table) -> dict[str, Estimate]:
    """Shares, or percentages where a cell or a header has the sign."""
    column = next(filter(table.has, _AREAS), "area")
    table = without_total_rows(table, filter(table.has, _AREAS), refuse=False)
    areas = [" ".join(one.split()) for one in table.text(column)]
    value = _shares(table, "prevalence", needed=True)
    table.refuse(
        np.array([not one for one in areas], bool),
        Message("prevalence.no_area", "{column} is empty.", column=column),
        column,
    )
    check_whole_city(table, areas, value)
    if table.has("low") != table.has("high"):
        table.missing(Message("prevalence.one_limit_column", "one of the columns low and high"))
    low, high = _shares(table, "low"), _shares(table, "high")
    table.refuse(
        np.isnan(low) != np.isnan(high),
        Message("prevalence.one_limit", "give both low and high, or neither."),
    )
    table.refuse(
        (low > value) | (high < value),
        Message("prevalence.outside_limits", "prevalence must lie from low to high."),
    )
    if twice := [area for area, count in Counter(areas).items() if count > 1]:
        table.fail(
            Message(
                "prevalence.area_twice",
                "the area {name} has more than one row.",
                name=quoted(twice[0]),
            )
        )
    rows = np.column_stack([value, np.fmin(low, value), np.fmax(high, value)]).tolist()
    return {area: Estimate(*row) for area, row in zip(areas, rows, strict=True)}


def _shares(table: Table, name: str, needed: bool = False) -> Floats:
    in_percent = table.has(name) and "%" in table.header(name)

    def read(text: str) -> float:
        if not (found := re.fullmatch(r"(\d*[.,]?\d+(?:[eE][-+]?\d+)?)\s*(%?)", text, re.ASCII)):
            raise ValueError(
                Message("prevalence.not_a_share", "must be a share such as 0.004, or 0.4%.")
            )
        return float(found[1].replace(",", ".")) / (100 if found[2] or in_percent else 1)

    values = by_value(table, name, read, needed).astype(float)
    if table.has(name) and not in_percent:
        marked = np.array([cell.endswith("%") for cell in table.text(name)], bool)
        if marked.any() and (bare := ~marked & (values > 0)).any():
            table.fail(
                Message(
                    "prevalence.mixed_percent",
                    "{name} has no %, and other rows have. Write them all one way.",
                    name=name,
                ),
                int(bare.argmax()),
                name,
            )
        if needed and not marked.any() and (values > _RARELY_ABOVE).any():
            table.account.warn(
                Message(
                    "prevalence.high",
                    "A prevalence of {share:g} is read as {share:.0%}. If these are percentages, "
                    "put % in the header.",
                    share=np.nanmax(values),
                )
            )
    if (values > 1).any():  # then the others are unlikely to be shares either
        cause = Message(
            "prevalence.above_one",
            "{name} is above 1. Give shares, or mark percentages with % in the header.",
            name=name,
        )
        table.fail(cause, int((values > 1).argmax()), name)
    return values
