"""Keeping messages in JSON, so that they can be shown later in any language.

A stored field holds a message's English, as it always has. Beside the fields goes one record,
which gives the code and the values behind each English text.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from typing import NotRequired, TypedDict

from atalaia.core.messages import Message, Value

# The code of a text that release 0.2.0 or 0.1.0 stored, with no code and no values.
UNCODED = "uncoded"


class StoredMessage(TypedDict):
    code: str
    values: dict[str, object]
    english: NotRequired[str]  # only where one message is a value of another


MessageRecord = dict[str, StoredMessage]


def record_of(*holders: object) -> MessageRecord:
    """The record of every message in some texts, lists, dictionaries and dataclasses.

    >>> record_of({"notes": [Message("example.late", "{n} are late.", n=2)]})
    {'2 are late.': {'code': 'example.late', 'values': {'n': 2}}}
    """
    return {str(message): _stored(message) for message in _messages_in(holders)}


def recalled(english: str, record: MessageRecord | None) -> str:
    """The message behind a stored text. `record` is None for what 0.2.0 or 0.1.0 stored.

    A text that is not in the record was no message: a user wrote it, and it stays as it is.
    """
    if not english:
        return english
    if record is None:
        return Message.restored(UNCODED, english, {})
    return _restored(english, record[english]) if english in record else english


def _messages_in(holder: object) -> Iterator[Message]:
    if isinstance(holder, Message):
        yield holder
    elif isinstance(holder, Mapping):
        yield from _messages_in(list(holder.values()))
    elif isinstance(holder, list | tuple):
        for one in holder:
            yield from _messages_in(one)
    elif is_dataclass(holder):
        yield from _messages_in([getattr(holder, one.name) for one in fields(holder)])


def _stored(message: Message) -> StoredMessage:
    values = {name: _encoded(value) for name, value in message.values.items()}
    return {"code": message.code, "values": values}


def _restored(english: str, stored: StoredMessage) -> Message:
    values = {name: _decoded(value) for name, value in stored["values"].items()}
    return Message.restored(stored["code"], english, values)


def _encoded(value: Value) -> object:
    if isinstance(value, Message):
        return {**_stored(value), "english": str(value)}
    if isinstance(value, tuple):
        return [_encoded(one) for one in value]
    if isinstance(value, date):
        return {"time" if isinstance(value, datetime) else "day": value.isoformat()}
    if isinstance(value, float) and not math.isfinite(value):
        return {"number": str(value)}  # JSON has no infinity
    return value


def _decoded(value: object) -> Value:
    match value:
        case {"code": str(code), "values": dict(values), "english": str(english)}:
            return _restored(english, {"code": code, "values": values})
        case {"day": str(day)}:
            return date.fromisoformat(day)
        case {"time": str(time)}:
            return datetime.fromisoformat(time)
        case {"number": str(number)}:
            return float(number)
        case list():
            return tuple(_decoded(one) for one in value)
        case str() | int() | float():
            return value
    return str(value)
