"""Sentences that name the unknown column which may be the one that a table lacks."""

import re
from collections.abc import Mapping

from atalaia.core.messages import Message
from atalaia.ingest.columns import Layout
from atalaia.ingest.hints import Hint
from atalaia.ingest.values.text import plain, quoted

_NEIGHBOURHOOD = re.compile(r"(?:^|_)(?:bairro|barrio|bar_ver|vereda|neighbou?rhood)(?:_|$)")


def numbers_advice(hints: Mapping[Hint, str], name: str) -> list[Message]:
    """Names a column of whole numbers, which may be our column `name`."""
    return [_may_be(hints["numbers"], name)] if "numbers" in hints else []


def neighbourhood_advice(layout: Layout) -> list[Message]:
    """Names an unread column whose header speaks of neighbourhoods."""
    known = layout.ignored.union(*layout.found.values())
    unread = (one for at, one in enumerate(layout.headers) if at not in known)
    return [_may_be(one, "area") for one in unread if _NEIGHBOURHOOD.search(plain(one))][:1]


def layout_advice(hints: Mapping[Hint, str]) -> list[Message]:
    """Explains what to do with a table that has its areas side by side."""
    if "areas" not in hints:
        return []
    return [
        Message(
            "advice.areas_across",
            "The table seems to have a column for each area, such as {header}. Rewrite it with one "
            "row for each area and date, in the columns area, date and cases.",
            header=quoted(hints["areas"]),
        )
    ]


def _may_be(header: str, name: str) -> Message:
    return Message(
        "advice.may_be",
        "If the column {header} holds the {name}, give --column {mapping}.",
        header=quoted(header),
        name=name,
        mapping=quoted(f"{name}={header}"),
    )
