"""Columns that are not what they were taken for, and counts that were not taken at all."""

import re

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.ingest.advice import layout_advice, numbers_advice
from atalaia.ingest.hints import counts_a_disease
from atalaia.ingest.plausibility.survey import NAMED_PLACES, Survey
from atalaia.ingest.values.text import plain, quoted

_RATE = re.compile(
    r"\b(?:taxas?|tasas?|tx|rates?|incidencia|coef\w*|percent\w*|porcent\w*|pct|proporcao"
    r"|proportion|p inc|positividade|positivity)\b|%|(?:\bp[eo]r|/) ?(?:10+|cem|mil)|100 ?(?:k|mil)"
)
_THOUSANDS = re.compile(r"\b(?:mil|milhares|milhoes|miles|thousands?|millions?|x ?1 ?000|000s)\b")
_FEWEST_MISSING_REPEATS = 4
_THOUSAND = 1000


def spaced(header: str) -> str:
    """
    >>> spaced("totalCases_per_100k"), spaced("População (mil)")
    ('total cases per 100k', 'populacao mil')
    """
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return re.sub(r"(?:[^\w%/]|_)+", " ", plain(parted)).strip()


def unread_counts(survey: Survey) -> None:
    """Each row would be one person, but an unread column of whole numbers seems to count people."""
    table = survey.table
    header = table.hints.get("numbers")
    if header is None or survey.counts or survey.people or table.layout.profile:
        return
    if table.has("participant") or (table.layout.system and table.layout.system.row_per_value):
        return
    if "cases" in table.hints and not table.has("id"):
        return  # its name shows it, and the reader of line lists will ask
    is_personal = any(map(table.has, ("id", "status", "result")))
    if (counts_a_disease(header) and not is_personal) or _never_repeats(survey):
        cause = Message(
            "plausible_columns.unread",
            "the column {header} seems to hold counts, but each row would be taken for one case. "
            "Give --column {mapping}. If each row is one person, give --ignore {header}.",
            header=quoted(header),
            mapping=quoted(f"cases={header}"),
        )
        if advice := layout_advice(table.hints):
            table.fail(
                joined(
                    [
                        Message("plausible_columns.no_places", "no column names the places."),
                        *advice,
                        *numbers_advice(table.hints, "cases"),
                    ]
                )
            )
        table.fail(cause, 0)


def _never_repeats(survey: Survey) -> bool:
    """Whether no two rows share a place and a date, where several pairs of people would."""
    rows, places = len(survey.series), survey.series.max() + 1
    is_named = any(map(survey.table.has, NAMED_PLACES[:-1]))
    if survey.slot.max() + 1 < rows or (2 * places > rows and not is_named):
        return False
    slots = places * (survey.date_codes.max() + 1)
    return bool(rows * (rows - 1) / 2 / slots >= _FEWEST_MISSING_REPEATS)


def unread_kinds(survey: Survey) -> None:
    """A place has a row for each kind of count, such as the notified and the discarded."""
    header = survey.table.hints.get("kinds")
    if header and survey.counts and survey.slot.max() + 1 < len(survey.slot):
        survey.warn(
            Message(
                "plausible_columns.kinds",
                "The column {header} seems to tell apart kinds of counts, such as notified, "
                "confirmed and discarded. They were all added up as cases. Keep only the rows of "
                "the kind that you want. If the sum is right, give --ignore {header}.",
                header=quoted(header),
            )
        )


def unread_duplicates(survey: Survey) -> None:
    """Such a column may mark the copies, or every row that has one. So no row is left out."""
    if header := survey.table.hints.get("duplicate"):
        survey.warn(
            Message(
                "plausible_columns.duplicates",
                "The column {header} seems to mark some rows as duplicates, and they are counted. "
                "Remove the copies. If they should count, give --ignore {header}.",
                header=quoted(header),
            )
        )


def unread_diseases(survey: Survey) -> None:
    """The first rows all had one disease, so its column was not taken for the diagnosis."""
    if header := survey.table.hints.get("diseases"):
        survey.warn(
            Message(
                "plausible_columns.diseases",
                "The column {header} names several diseases, and they are counted together. To "
                "choose one, give --column {mapping} and --disease NAME.",
                header=quoted(header),
                mapping=quoted(f"diagnosis={header}"),
            )
        )


def rates_as_counts(survey: Survey) -> None:
    """A rate that was rounded to whole numbers shows only in its header."""
    for name in filter(survey.table.has, (*survey.counts, "population")):
        if _RATE.search(spaced(survey.table.header(name))):
            cause = Message(
                "plausible_columns.rate",
                "the name of the column {header} says that it holds rates, and {name} must be a "
                "number of people. Name the column of counts with --column.",
                header=survey.header(name),
                name=name,
            )
            survey.stop("rates", cause, 0, name)


def population_in_thousands(survey: Survey) -> None:
    """The header says so, or a spreadsheet has read 12.500 people as twelve and a half."""
    if not survey.table.has("population"):
        return
    people = np.nan_to_num(survey.numbers("population"))
    small = (people % 1 != 0) & (people < _THOUSAND)
    large = people >= _THOUSAND
    # Person-years have fractions too, but of any length and in large numbers as well.
    cut = small & np.isclose(people, people.round(3), rtol=0, atol=1e-9)
    if _THOUSANDS.search(spaced(survey.table.header("population"))):
        at = int((people > 0).argmax())
    elif cut.any() and (cut == small).all() and not (people[large] % 1).any():
        at = int(cut.argmax())
    else:
        return
    survey.warn(
        Message(
            "plausible_columns.thousands",
            "In row {row}, {header} is read as {value:g} people. The column may be in "
            "thousands, or a spreadsheet may have taken 12.500 for 12.5. Write the populations in "
            "full, as in 12500.",
            row=survey.row(at),
            header=survey.header("population"),
            value=float(people[at]),
        )
    )
