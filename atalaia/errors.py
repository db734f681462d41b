"""The errors Atalaia raises on purpose. Their text is written for the user."""


class AtalaiaError(Exception):
    """Something went wrong that the user can put right."""


class InputError(AtalaiaError, ValueError):
    """A file, table or setting cannot be used as it is."""
