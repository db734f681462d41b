"""What each person in a line list turned out to be."""

import re
from collections.abc import Mapping

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools, Ints
from atalaia.ingest.profile_columns import numbered
from atalaia.ingest.records.codes import code_of, meaning_of
from atalaia.ingest.records.diseases import diseases as diseases
from atalaia.ingest.records.diseases import forms
from atalaia.ingest.records.marks import marked
from atalaia.ingest.records.meanings import (
    RESULTS,
    STATUSES,
    WITH_ID,
    WITHOUT_ID,
    Meanings,
    Outcome,
    meanings_of,
)
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import YES_NO, by_value
from atalaia.ingest.values.text import quoted, squeezed

Outcomes = Ints
CASE, CONTROL, OPEN, WITHDRAWN, OTHER = Outcome

ERASES = dict.fromkeys(("withdrawn", "discarded", "descartado", "excluido"), True)
ERASES |= dict.fromkeys(("active", "confirmed", "suspected", "confirmado", "suspeito"), False)
_LISTED = re.compile(r"""[rR]esultadoTeste['"]: ?['"]?(?!null|None)(\w[^'",}]*)""")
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
    given = _given(table)
    _check_columns(table, bool(given))
    gone = _erased(table) | marked(table, "withdrawn") | marked(table, "duplicate")
    outcomes = np.where(gone, WITHDRAWN, OPEN)
    if table.has("status"):
        for form, meanings in _forms(table, has_id):
            part = table.only(rows := form & ~gone)
            outcomes[rows] = _in_turn(part, [["status"], ["second_status"]], meanings, given)
    if table.has("result") and not (table.has("status") and given):
        system, rows = table.layout.system, outcomes == OPEN
        meanings = RESULTS | (meanings_of(system.result) if system else {})
        tests = [numbered(name, table.layout.found) for name in ("result", "second_result")]
        outcomes[rows] = _in_turn(table.only(rows), tests, meanings, given)
    _warn_of_unread(table, outcomes)
    return outcomes


def _given(table: Table) -> Meanings:
    reading = table.reading
    given = {code_of(str(one)): CONTROL for one in reading.control_values}
    if both := [one for one in reading.case_values if code_of(str(one)) in given]:
        table.fail(
            Message(
                "outcomes.in_both",
                "{value} is in both --case-values and --control-values.",
                value=quoted(both[0]),
            )
        )
    return given | {code_of(str(one)): CASE for one in reading.case_values}


def _check_columns(table: Table, has_values: bool) -> None:
    """Stop or warn where nothing says who is a case."""
    if table.has("status") or table.has("result"):
        return
    if table.has("classi_fin"):
        table.fail(
            Message(
                "outcomes.which_system",
                "classi_fin could be SINAN's, where 5 is discarded, or SIVEP-Gripe's, where it is "
                "COVID-19. Give --profile sinan or --profile sivep.",
            )
        )
    table.ask_about("status", Message("outcomes.seems_status", "say who is a case and who is not"))
    table.ask_about("result", Message("outcomes.seems_result", "hold the results of tests"))
    if has_values:
        table.missing(
            Message(
                "outcomes.status_column",
                "the column status, for --case-values and --control-values",
            )
        )
    if (profile := table.layout.profile) and profile.columns.keys() & {"status", "result"}:
        table.account.warn(
            Message(
                "outcomes.no_classification",
                "It has no final classification, so discarded rows cannot be told apart.",
            )
        )


def _warn_of_unread(table: Table, outcomes: Outcomes) -> None:
    """Another test matters for those who are not settled, or whom only one test cleared."""
    profile = table.layout.profile
    if profile and profile.recognised_by and "status" in profile.columns and table.has("status"):
        return  # in SINAN and SIVEP-Gripe, only the final classification settles a case
    may_change = (outcomes == OPEN) | ((outcomes == CONTROL) & table.has("result"))
    unread = [table.hints.get("result")] if may_change.any() else []
    if may_change.any() and table.has("result"):
        unread.append(table.hints.get("positives"))
    if may_change.any() or not table.has("status", "result"):
        unread.append(table.hints.get("status"))
    for header in filter(None, dict.fromkeys(unread)):
        table.account.warn(
            Message(
                "outcomes.unused_results",
                "The column {header} may hold results too, and is not used.",
                header=quoted(header),
            )
        )


def _forms(table: Table, has_id: Bools | None) -> list[tuple[Bools, Meanings]]:
    """The rows of each form, and what a status means on it."""
    if has_id is not None and not is_classified(table):
        parts = [(has_id, STATUSES | WITH_ID), (~has_id, STATUSES | WITHOUT_ID)]
        return [part for part in parts if part[0].any()]
    system = table.layout.system
    usual = STATUSES | (meanings_of(system.status) if system else {})
    own = {name: meanings_of(one) for name, one in (system.diseases if system else {}).items()}
    if not any(own.values()):
        return [(np.ones(len(table.rows), bool), usual)]
    # Where codes differ between diseases, those of a disease that we do not know mean nothing.
    meanings: dict[str | None, Meanings] = {"": usual}
    meanings |= {name: STATUSES | codes if codes else usual for name, codes in own.items()}
    places, names = forms(table)
    known = [name if name in meanings else None for name in names]
    return [
        (np.array([one == name for one in known])[places], meanings.get(name, STATUSES))
        for name in dict.fromkeys(known)
    ]


def _in_turn(table: Table, turns: list[list[str]], meanings: Meanings, given: Meanings) -> Outcomes:
    """Each turn's columns settle the rows that are still open. Among them, one positive decides."""
    outcomes = np.full(len(table.rows), OPEN, np.int64)
    for names in turns:
        if (rows := outcomes == OPEN).any() and names and table.has(*names):
            part = table.only(rows)
            outcomes[rows] = np.min([_read(part, name, meanings, given) for name in names], axis=0)
    return outcomes


def only_discarded(table: Table, withdrawn: Bools) -> Bools:
    """Those of the rows that take a record out because it is no case, and not to erase a person."""
    if not withdrawn.any():
        return withdrawn
    no_case = by_value(table, "status", lambda text: meaning_of(text, STATUSES) == CONTROL)
    is_mere = no_case.astype(bool) | marked(table, "duplicate") | marked(table, "withdrawn")
    return np.asarray(withdrawn & is_mere & ~_erased(table))


def _erased(table: Table) -> Bools:
    found = np.zeros(len(table.rows), bool)
    if table.has("deleted"):
        found |= by_value(table, "deleted", lambda text: YES_NO.get(squeezed(text))).astype(bool)
    if table.has("progress"):
        found |= by_value(table, "progress", lambda t: squeezed(t) == "cancelado").astype(bool)
    return found


def discarded(table: Table) -> Bools:
    """The rows that a status in words marks as no case."""
    meanings = by_value(table, "status", lambda text: meaning_of(text, STATUSES))
    return np.asarray((meanings == CONTROL) | (meanings == WITHDRAWN))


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
    cells = [_deciding_test(cell, meanings) for cell in cells]
    reading = table.reading
    found = []
    for cell in cells:
        usual = meaning_of(cell, meanings) if code_of(cell) else OPEN
        # Values that the user lists replace the usual ones of their kind.
        if (
            reading.case_values
            and usual != WITHDRAWN
            and (usual != CONTROL or reading.control_values)
        ) or (reading.control_values and usual == CONTROL):
            usual = OTHER
        outcome = usual if (listed := meaning_of(cell, given)) is None else listed
        found.append(-1 if outcome is None else outcome)
    outcomes = np.array(found, np.int64)[codes]
    table.refuse(
        outcomes < 0,
        Message(
            "outcomes.unknown_value",
            "{name} must be one of {known}, a code of its profile, or empty. For other values, "
            "give --case-values and --control-values.",
            name=name,
            known=_KNOWN["status" if "status" in name else "result"],
        ),
        name,
    )
    _show(table, name, cells, found, np.bincount(codes, minlength=len(cells)))
    return outcomes


def _deciding_test(cell: str, meanings: Mapping[str, Outcome]) -> str:
    """e-SUS Notifica may list all of a person's tests in one cell. Any other cell stays as it is.

    >>> _deciding_test("[{'resultadoTeste': 'Negativo'}, {'resultadoTeste': 'Reagente'}]", RESULTS)
    'Reagente'
    """
    if not (cell == "[]" or cell.startswith(("[{", "{"))):
        return cell
    # A result that we do not know comes first, so that its row is refused.
    found = {one: meaning_of(one, meanings) for one in _LISTED.findall(cell) if code_of(one)}
    return min(found, key=lambda one: -1 if (own := found[one]) is None else own, default="")


def _show(table: Table, name: str, cells: list[str], found: list[int], counts: Outcomes) -> None:
    """Record what each value means, for a dry run.

    A rare value with no known meaning is left out, since it could be someone's name.
    """
    for cell, outcome, count in zip(cells, found, counts, strict=True):
        if outcome != OTHER or count >= 5 or len(cell) <= 3:
            topic = joined([name, quoted(cell) if code_of(cell) else _EMPTY])
            kept = outcome == OPEN and meaning_of(cell, STATUSES) == CASE
            table.account.understood[topic] = _UNTESTED_CASE if kept else _MEANINGS[outcome]
