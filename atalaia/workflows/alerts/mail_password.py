"""The mail server's password. It is kept out of the settings, the audit log and backups."""

import os
from pathlib import Path

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.settings.home import Home, write_private


def password_of(home: Home) -> str:
    """The password that was saved from the form, or else the one in ATALAIA_SMTP_PASSWORD."""
    try:
        return _file(home).read_text("utf-8").rstrip("\r\n")
    except FileNotFoundError:
        return os.environ.get("ATALAIA_SMTP_PASSWORD", "")


def save_password(home: Home, password: str) -> None:
    """Keep it in a file that only the folder's owner can read. An empty one removes the file."""
    if any(character in password for character in "\0\r\n"):
        raise InputError(Message("alert.password_lines", "A password must be one line of text."))
    if password:
        write_private(_file(home), password)
    else:
        _file(home).unlink(missing_ok=True)


def _file(home: Home) -> Path:
    return home.folder / "smtp.password"
