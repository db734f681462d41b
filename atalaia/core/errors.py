"""The errors Atalaia raises on purpose. Their text is written for the user."""

import errno
from collections.abc import Hashable

from atalaia.core.messages import Message, joined


class AtalaiaError(Exception):
    """Something went wrong that the user can put right."""


class InputError(AtalaiaError, ValueError):
    """A file, table or setting cannot be used as it is."""


class NotFoundError(InputError):
    """What was asked for by its number does not exist."""


class TooLittleDataError(InputError):
    """The data are sound, but too few for a model."""


class RowError(InputError):
    """One row is at fault. A batch's sender is told the parts; a file's, the whole sentence."""

    def __init__(self, where: str, cause: str, row: Hashable, column: str | None) -> None:
        super().__init__(joined([where, cause], ": "))
        self.where, self.cause, self.row, self.column = where, cause, row, column

    def __reduce__(self) -> tuple[type["RowError"], tuple[str, str, Hashable, str | None]]:
        return RowError, (self.where, self.cause, self.row, self.column)


class UnavailableError(AtalaiaError):
    """The database cannot be reached. Trying again later may work."""


def message_of(error: BaseException) -> str:
    """The message that an error was raised with. `str(error)` would give only its English."""
    given = error.args[0] if len(error.args) == 1 else None
    return given if isinstance(given, Message) else str(error)


def is_disk_full(error: BaseException) -> bool:
    """Whether a write failed for lack of room: on the disk, in a quota, or in one file."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def no_room(place: object = None) -> Message:
    """What to say of a full disk. The system does not always tell which file it was writing."""
    advice = Message(
        "disk.full", "There is no room left on the disk. Free some space, and try again."
    )
    return advice if place is None else joined([str(place), advice], ": ")


def explain(error: Exception) -> str:
    """What a user may be told. The text of an unexpected error could hold someone's record."""
    if isinstance(error, AtalaiaError):
        return message_of(error)
    if is_disk_full(error):
        return no_room()
    return Message(
        "error.unexpected",
        "An unexpected {kind}. The service's log has the details.",
        kind=type(error).__name__,
    )
