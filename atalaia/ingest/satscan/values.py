"""What follows the count and the date in a model of values: a category, a measurement or a time."""

from collections.abc import Callable

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.satscan.counts import Record
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import as_number
from atalaia.scan.settings import Model

_LARGEST = 1e100
_NEEDS_VALUE = Message(
    "satscan.needs_value",
    "it needs a category, a measurement or a survival time after the count and any date. Check "
    "the columns, and PrecisionCaseTimes.",
)


def with_values(file: DataFile, records: list[Record], model: Model) -> list[Record]:
    """The same records, with their last columns read as a value. No message shows a value."""
    valued = []
    for record in records:
        if not any(record.covariates[:1]):
            raise file.fault(record.line, _NEEDS_VALUE)
        try:
            valued.append(_READERS[model](record)._replace(covariates=()))
        except InputError as error:
            raise file.fault(record.line, error) from None
    return valued


def _label(record: Record) -> Record:
    return record._replace(value=record.covariates[0])


def _number(record: Record) -> Record:
    if (value := as_number(record.covariates[0])) is None or abs(value) > _LARGEST:
        raise InputError(
            Message(
                "satscan.value_not_a_number",
                "its value must be a number, with a decimal point. Check the columns, and "
                "PrecisionCaseTimes.",
            )
        )
    return record._replace(value=value)


def _measurement(record: Record) -> Record:
    if any(record.covariates[1:]):
        raise InputError(
            Message(
                "satscan.weighted_normal",
                "SaTScan would read the column after the measurement as a weight. Atalaia does not "
                "support the weighted normal model.",
            )
        )
    return _number(record)


def _survival(record: Record) -> Record:
    time, censored = (*record.covariates, "")[:2]
    if not 0 < (as_number(time) or 0) <= _LARGEST or censored not in ("", "0", "1"):
        raise InputError(
            Message(
                "satscan.bad_survival",
                "it needs a survival time above 0. After that may come 1 if the time is censored, "
                "or else 0.",
            )
        )
    return record._replace(value=float(time), is_case=censored != "1")


_READERS: dict[Model, Callable[[Record], Record]] = {
    "multinomial": _label,
    "ordinal": _number,
    "normal": _measurement,
    "exponential": _survival,
}
