"""Texts in rows. A text's column holds its English, and the column `messages` holds its code."""

from psycopg.rows import DictRow
from psycopg.types.json import Jsonb

from atalaia.core.stored_messages import recalled, record_of


def messages_column(*holders: object) -> Jsonb:
    """What goes in the column `messages` of a row that holds these texts."""
    return Jsonb(record_of(*holders))


def with_messages(row: DictRow, *columns: str) -> DictRow:
    """The row with these columns' texts as messages again, and without its column `messages`.

    Each column holds a text, a list of texts, or null.
    """
    restored = dict(row)
    record = restored.pop("messages")
    for column in columns:
        if isinstance(row[column], list):
            restored[column] = [recalled(text, record) for text in row[column]]
        elif row[column] is not None:
            restored[column] = recalled(row[column], record)
    return restored
