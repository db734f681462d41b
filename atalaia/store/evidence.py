"""A signal's evidence, in the columns that signals and findings share."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, cast

from psycopg.types.json import Jsonb

from atalaia.core.stored_messages import MessageRecord, recalled
from atalaia.monitor.evidence.checks import Artefact, Check, CheckOutcome
from atalaia.store.texts import messages_column

if TYPE_CHECKING:
    from atalaia.monitor.tracking import Signal


def evidence_columns(signal: "Signal | None", *other_texts: object) -> dict[str, object]:
    """With the row's `messages`. A cluster that may be chance has no signal, and so no alarm."""
    reason, checks = (signal.reason, signal.checks) if signal else ("", ())
    return {
        "evidence": signal.evidence if signal else "unchecked",
        "alarm": signal is not None and signal.alarm,
        "reason": str(reason),
        "checks": Jsonb([vars(check) for check in checks]),
        "messages": messages_column(reason, checks, *other_texts),
    }


def stored_checks(
    checks: Sequence[Mapping[str, str]], messages: MessageRecord | None
) -> tuple[Check, ...]:
    return tuple(
        Check(
            cast(Artefact, one["artefact"]),
            cast(CheckOutcome, one["outcome"]),
            recalled(one["finding"], messages),
        )
        for one in checks
    )
