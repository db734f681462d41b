"""A cluster that is followed from night to night, as staff see it."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from atalaia.monitor.evidence.checks import Check
from atalaia.monitor.incomplete import Incomplete
from atalaia.monitor.tracking import Curve, SignalEvidence, State

Status = Literal["unreviewed", "investigating", "confirmed", "dismissed", "closed"]


@dataclass(frozen=True, kw_only=True)
class Tracked:
    """A cluster, with the figures of its last signal.

    docs/methods/clusters.md describes each field.
    """

    id: int
    syndrome: str
    analysis: str
    state: State
    status: Status
    first_signal: date
    last_signal: date
    start: date
    end: date
    cases: int
    expected: float
    p_value: float
    recurrence_days: float | None
    places: list[str]
    evidence: SignalEvidence = "unchecked"
    alarm: bool = True
    reason: str = ""
    last_alarm: date | None = None


@dataclass(frozen=True, kw_only=True)
class Dossier(Tracked):
    """The same, with its epidemic curve, its signals from the first, its notes and its checks.

    `incomplete` says which days of the curve still lacked cases on the night of the last signal.
    """

    curve: Curve
    signals: list[dict[str, Any]]
    notes: list[dict[str, Any]]
    checks: tuple[Check, ...] = ()
    incomplete: Incomplete | None = None
