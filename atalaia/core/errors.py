"""The errors Atalaia raises on purpose. Their text is written for the user."""

from typing import Any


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

    def __init__(self, where: str, cause: str, row: Any, column: str | None) -> None:
        super().__init__(f"{where}: {cause}")
        self.where, self.cause, self.row, self.column = where, cause, row, column

    def __reduce__(self) -> tuple[type["RowError"], tuple[str, str, Any, str | None]]:
        return RowError, (self.where, self.cause, self.row, self.column)


class UnavailableError(AtalaiaError):
    """The database cannot be reached. Trying again later may work."""


def explain(error: Exception) -> str:
    """Other errors' text could hold someone's record."""
    if isinstance(error, AtalaiaError):
        return str(error)
    return f"An unexpected {type(error).__name__}. The service's log has the details."
