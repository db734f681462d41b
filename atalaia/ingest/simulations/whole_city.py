"""A row for the whole city among its areas, under a name that does not say Total."""

import re

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats
from atalaia.ingest.plausibility.survey import Survey
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import plain, quoted

_FEWEST_OTHERS = 4
_WHOLE = re.compile(r"(?:media|mean|average|promedio)(?:_.*)?|municipio|cidade|ciudad|city")


def check_whole_city(table: Table, areas: list[str], prevalence: Floats) -> None:
    """A sum of people refuses the row. Cases and shares can add up by chance, so they only warn."""
    if "totals" in table.reading.accept:
        return
    survey = Survey(table)
    counts = [one for one in ("population", "tested", "cases", "positive") if table.has(one)]
    sums = [_is_sum(np.nan_to_num(survey.numbers(one))) for one in counts]
    if counts and counts[0] in ("population", "tested"):
        cause = Message(
            "whole_city.sum",
            "its {header} is the sum of all the other rows, so it is not an area. Remove it. If it "
            "is an area, give --accept totals.",
            header=quoted(table.header(counts[0])),
        )
        table.refuse(sums[0], cause, counts[0])
    named = np.array([bool(_WHOLE.fullmatch(plain(one))) for one in areas], bool)
    if (found := np.any([named, _is_sum(prevalence), *sums], axis=0)).any() and len(areas) > 1:
        table.account.warn(
            Message(
                "whole_city.doubt",
                "In row {row}, {name} seems to be the total or the average of the other rows. It "
                "is shown as an area. If it is not one, remove it.",
                row=table.rows[int(found.argmax())],
                name=quoted(areas[found.argmax()]),
            )
        )


def _is_sum(values: Floats) -> Bools:
    """
    >>> _is_sum(np.array([0.1, 0.2, 1.1, 0.3, 0.5])).tolist()
    [False, False, True, False, False]
    """
    is_half = np.isclose(2 * values, values.sum(), rtol=1e-9, atol=0)
    return np.asarray(is_half & ((values > 0).sum() > _FEWEST_OTHERS))
