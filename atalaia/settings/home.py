"""One city is one folder: its settings, its secret key, and perhaps its database."""

import os
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import tomlkit

from atalaia.core.errors import AtalaiaError, InputError
from atalaia.core.messages import Message
from atalaia.settings.documents import parse_toml
from atalaia.settings.language import SETTINGS_FILE, city_folder
from atalaia.settings.model import Settings

KEY_BYTES = 32


@dataclass(frozen=True)
class Home:
    """`database_url` is None where the city has a private server."""

    folder: Path
    database_url: str | None = None

    @classmethod
    def find(cls, folder: "Folder") -> "Home":
        """The folder given, or else ATALAIA_HOME, or else the current one."""
        if isinstance(folder, Home):
            return folder
        return cls(city_folder(folder), os.environ.get("ATALAIA_DATABASE_URL") or None)

    @property
    def settings_file(self) -> Path:
        return self.folder / SETTINGS_FILE

    @property
    def key_file(self) -> Path:
        return self.folder / "secret.key"

    @property
    def database_folder(self) -> Path:
        return self.folder / "database"

    @property
    def mail_password_file(self) -> Path:
        """It is kept out of the settings, which are shown, audited and backed up."""
        return self.folder / "smtp.password"

    def mail_password(self) -> str:
        """The one that was saved on the Alerts page, or else ATALAIA_SMTP_PASSWORD."""
        try:
            return self.mail_password_file.read_text("utf-8").rstrip("\r\n")
        except FileNotFoundError:
            return os.environ.get("ATALAIA_SMTP_PASSWORD", "")

    def settings(self) -> Settings:
        return parse_settings(self.settings_text(), str(self.settings_file))

    def settings_text(self) -> str:
        try:
            return self.settings_file.read_text("utf-8-sig")
        except (FileNotFoundError, NotADirectoryError):
            raise AtalaiaError(
                Message(
                    "home.no_city",
                    "{folder} holds no city. Run `atalaia init`, or name its folder with --home.",
                    folder=self.folder,
                )
            ) from None
        except UnicodeError:
            raise InputError(
                Message("home.not_utf8", "{file}: save it as UTF-8.", file=self.settings_file)
            ) from None


Folder = Home | str | os.PathLike[str] | None


def parse_settings(text: str, source: str) -> Settings:
    """Check the text of an atalaia.toml."""
    return parse_toml(Settings, text, source)


def new_settings(
    name: str, timezone: str, area_key: str | None = None, language: str | None = None
) -> str:
    """The text of a new city's atalaia.toml."""
    document = tomlkit.parse((files("atalaia.settings") / "template.toml").read_text("utf-8"))
    document.update(name=name, timezone=timezone)
    if language is not None:
        document["language"] = language
    if area_key is not None:
        document["area_key"] = area_key
    return tomlkit.dumps(document)


def read_key(path: Path) -> bytes:
    """The secret behind every pseudonym and every mask."""
    try:
        saved = path.read_bytes()  # Notepad may have added a byte order mark to a copy
        encoding = "utf-16" if saved[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        key = bytes.fromhex(saved.decode(encoding))
    except (FileNotFoundError, ValueError):
        key = b""
    if len(key) != KEY_BYTES:
        raise AtalaiaError(
            Message(
                "home.bad_key",
                "{file}: the city's secret key is missing or damaged. Put its copy back.",
                file=path,
            )
        )
    return key


def write_private(path: Path, text: str) -> None:
    """Write a file that only its owner can read. A crash leaves either all of it or none."""
    aside = path.with_name(f".{path.name}.new")
    with open(aside, "w", encoding="utf-8", opener=lambda p, f: os.open(p, f, 0o600)) as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    aside.replace(path)
