"""What each person in a line list turned out to be."""

from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools, Ints, Objects
from atalaia.ingest.profiles import SINAN, SIVEP
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import YES_NO, by_value
from atalaia.ingest.values.text import MISSING, quoted, squeezed


class Outcome(IntEnum):
    CASE = 0  # a positive test, or a confirmed notification
    CONTROL = 1  # a negative test, or a discarded notification
    OPEN = 2  # suspected, inconclusive, or with nothing filled in
    WITHDRAWN = 3  # a record that should not exist
    OTHER = 4  # none of the values that the user gave


Outcomes = Ints
CASE, CONTROL, OPEN, WITHDRAWN, OTHER = Outcome


def _words(**lists: str) -> dict[str, Outcome]:
    return {word: Outcome[name.upper()] for name, words in lists.items() for word in words.split()}


_RESULTS = _words(
    case="positive positivo pos detected detectavel detectado reagente true yes sim",
    control="negative negativo neg notdetected naodetectavel naodetectado naoreagente false no nao",
    open="pending pendente inconclusive inconclusivo indeterminado inconclusivoouindeterminado "
    "aguardando aguardandoresultado emanalise naorealizado notdone",
)
_STATUSES = _RESULTS | _words(
    case="case caso confirmed confirmado confirmada confirmadolaboratorial confirmacaolaboratorial "
    "confirmadoclinicoepidemiologico confirmacaoclinicoepidemiologico confirmadoclinicoimagem "
    "confirmadoporcriterioclinico dengue dengueclassico denguecomsinaisdealarme denguegrave",
    control="control controle discarded descartado descartada",
    open="active suspected suspeito suspeita probable provavel eminvestigacao ignorado "
    "sindromegripalnaoespecificada",
    withdrawn="withdrawn excluido cancelled cancelado",
)
# CLASSI_FIN means something else on each form: 5 is "discarded" for dengue and "COVID-19" in
# SIVEP-Gripe, and 2 is "with complications" on dengue's old form and "discarded" on Zika's.
_ANY_ARBOVIRUS = _words(case="10 11 12 13", control="5", open="0 8 9")
_CLASSIFICATIONS = {
    "": _ANY_ARBOVIRUS,
    "dengue": _words(case="1 2 3 4 10 11 12", control="5", open="0 8 9"),
    "chikungunya": _words(case="1 13 chikungunya", control="2 5", open="0 8 9"),
    "zika": _words(case="1", control="2", open="0 8 9"),
    "with id": _words(open="confirmed confirmado", withdrawn="discarded descartado"),
    "without id": _words(open="confirmed confirmado"),
    "srag": _words(case="1 2 3 5", open="4 9"),
}
ERASES = dict.fromkeys(("withdrawn", "discarded", "descartado", "excluido"), True)
ERASES |= dict.fromkeys(("active", "confirmed", "suspected", "confirmado", "suspeito"), False)
DISEASES = {"a90": "dengue", "a91": "dengue", "a920": "chikungunya", "a928": "zika"}
DISEASES |= {name: name for name in DISEASES.values()}
_MEANINGS = (
    Message("outcomes.case", "confirmed or positive"),
    Message("outcomes.control", "discarded or negative"),
    Message("outcomes.open", "not settled"),
    Message("outcomes.withdrawn", "withdrawn"),
    Message("outcomes.other", "left out"),
)
_EMPTY = Message("outcomes.empty", "empty")
_UNTESTED_CASE = Message("outcomes.untested_case", "a case, with no test")
_KNOWN = {
    "status": Message("outcomes.statuses", "confirmed, discarded, suspected or withdrawn"),
    "result": Message("outcomes.results", "positive, negative or inconclusive"),
}


def is_classified(table: Table) -> bool:
    """Whether its status sorts people into cases and controls, not just keeps or erases them."""
    if table.reading.case_values or table.reading.control_values or table.layout.profile:
        return True
    return table.has("status") and squeezed(table.header("status")) != "status"


def read_outcomes(table: Table, has_id: Bools | None = None) -> Outcomes:
    """By status, or where that is open, by the test's result.

    `has_id` is given for an import, where a plain status column only keeps or erases a record.
    """
    reading, profile = table.reading, table.layout.profile
    given = {_value(one): CONTROL for one in reading.control_values}
    if both := [one for one in reading.case_values if _value(one) in given]:
        table.fail(
            Message(
                "outcomes.in_both",
                "{value} is in both --case-values and --control-values.",
                value=quoted(both[0]),
            )
        )
    given |= {_value(one): CASE for one in reading.case_values}
    if table.has("classi_fin") and not (table.has("status") or table.has("result")):
        table.fail(
            Message(
                "outcomes.which_system",
                "classi_fin could be SINAN's, where 5 is discarded, or SIVEP-Gripe's, where it is "
                "COVID-19. Give --profile sinan or --profile sivep.",
            )
        )
    if not (table.has("status") or table.has("result")):
        table.ask_about(
            "status", Message("outcomes.seems_status", "say who is a case and who is not")
        )
    elif "status" in table.hints and not table.has("status", "result"):
        table.account.warn(
            Message(
                "outcomes.unused_results",
                "The column {header} may hold results too, and is not used.",
                header=quoted(table.hints["status"]),
            )
        )
    if given and not (table.has("status") or table.has("result")):
        table.missing(
            Message(
                "outcomes.status_column",
                "the column status, for --case-values and --control-values",
            )
        )
    if profile and not (table.has("status") or table.has("result")):
        table.account.warn(
            Message(
                "outcomes.no_classification",
                "It has no final classification, so discarded rows cannot be told apart.",
            )
        )
    outcomes = np.full(len(table.rows), OPEN, np.int64)
    if table.has("status"):
        forms = np.full(len(outcomes), "srag" if profile is SIVEP else None, object)
        forms = diseases(table) if profile is SINAN else forms
        if has_id is not None and not is_classified(table):
            forms = np.where(has_id, "with id", "without id")
        for form in dict.fromkeys(forms):
            meanings = _STATUSES | _CLASSIFICATIONS.get(form, {})
            outcomes[forms == form] = _read(table.only(forms == form), "status", meanings, given)
    if table.has("result") and not (table.has("status") and given):
        outcomes[outcomes == OPEN] = _read(table.only(outcomes == OPEN), "result", _RESULTS, given)
    return np.where(_deleted(table), WITHDRAWN, outcomes)


def only_discarded(table: Table, withdrawn: Bools) -> Bools:
    """Those of the rows that take a record out because it is no case, and not to erase a person."""
    if not withdrawn.any():
        return withdrawn
    no_case = by_value(table, "status", lambda text: _STATUSES.get(_value(text)) == CONTROL)
    return np.asarray(withdrawn & no_case.astype(bool) & ~_deleted(table))


def _deleted(table: Table) -> Bools:
    deleted = by_value(table, "deleted", lambda text: YES_NO.get(squeezed(text))).astype(bool)
    cancelled = by_value(table, "progress", lambda text: squeezed(text) == "cancelado")
    return np.asarray(deleted | cancelled.astype(bool))


def discarded(table: Table) -> Bools:
    """The rows that a status in words marks as no case."""
    meanings = by_value(table, "status", lambda text: _STATUSES.get(_value(text)))
    return np.asarray((meanings == CONTROL) | (meanings == WITHDRAWN))


def diseases(table: Table) -> Objects:
    """SINAN's disease by name, if we know its form; "other" if not; and empty if not stated."""
    if not table.has("disease"):
        return np.full(len(table.rows), "", object)
    codes, cells = table.distinct("disease")
    names = [
        _value(cell) and DISEASES.get(_value(cell).replace("_", ""), "other") for cell in cells
    ]
    return np.array(names, object)[codes]


def refuse_discarded_counts(table: Table, bad: Bools) -> None:
    table.refuse(
        bad, Message("outcomes.discarded_counts", "it counts cases that are discarded."), "status"
    )


def ask_about_counts(table: Table) -> None:
    """Stop if rows that would each be taken for one person seem to have a column of counts."""
    if not table.has("id") and not table.layout.profile:
        table.ask_about(
            "cases",
            Message(
                "outcomes.seems_counts", "hold counts, where a row would otherwise be one person"
            ),
        )


def _read(
    table: Table, name: str, meanings: Mapping[str, Outcome], given: Mapping[str, Outcome]
) -> Outcomes:
    codes, cells = table.distinct(name)
    reading = table.reading
    found = []
    for cell in cells:
        value = _value(cell)
        usual = meanings.get(value) if value else OPEN
        # Values that the user lists replace the usual ones of their kind.
        if (
            reading.case_values
            and usual != WITHDRAWN
            and (usual != CONTROL or reading.control_values)
        ) or (reading.control_values and usual == CONTROL):
            usual = OTHER
        found.append(-1 if (outcome := given.get(value, usual)) is None else outcome)
    outcomes = np.array(found, np.int64)[codes]
    table.refuse(
        outcomes < 0,
        Message(
            "outcomes.unknown_value",
            "{name} must be one of {known}, a code of its profile, or empty. For other values, "
            "give --case-values and --control-values.",
            name=name,
            known=_KNOWN[name],
        ),
        name,
    )
    _show(table, name, cells, found, np.bincount(codes, minlength=len(cells)))
    return outcomes


def _show(table: Table, name: str, cells: list[str], found: list[int], counts: Outcomes) -> None:
    """Record what each value means, for a dry run.

    A rare value with no known meaning is left out, since it could be someone's name.
    """
    for cell, outcome, count in zip(cells, found, counts, strict=True):
        if outcome != OTHER or count >= 5 or len(cell) <= 3:
            topic = joined([name, quoted(cell) if _value(cell) else _EMPTY])
            kept = outcome == OPEN and _STATUSES.get(_value(cell)) == CASE
            table.account.understood[topic] = _UNTESTED_CASE if kept else _MEANINGS[outcome]


def _value(text: str) -> str:
    text = str(text).strip()
    if text in MISSING:
        return ""
    return text if text[0] in "+-" else squeezed(text.removesuffix(".0")) or text
