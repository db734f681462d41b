"""Where PostgreSQL's programs are. Debian keeps them off PATH."""

import shutil
from pathlib import Path

from atalaia.core.errors import AtalaiaError, message_of
from atalaia.core.messages import Message

INSTALL = Message(
    "binaries.how_to_install",
    "On Debian or Ubuntu: sudo apt-get install postgresql-postgis. Or set "
    "ATALAIA_DATABASE_URL to a PostGIS database.",
)


def _candidates() -> list[Path]:
    """Folders of programs, the newest release first."""
    folders = [*Path("/usr/lib/postgresql").glob("*/bin"), *Path("/usr").glob("pgsql-*/bin")]
    folders.sort(key=lambda folder: folder.parent.name.zfill(12), reverse=True)
    on_path = filter(None, map(shutil.which, ("postgres", "pg_dump")))
    return folders + [Path(program).resolve().parent for program in on_path]


def _has_postgis(folder: Path) -> bool:
    shares = [
        Path("/usr/share/postgresql", folder.parent.name),
        *(folder.parent / "share" / name for name in ("", "postgresql", "pgsql")),
    ]
    return any((share / "extension" / "postgis.control").exists() for share in shares)


def server_programs(release: str | None = None) -> Path:
    """The folder of a server with PostGIS: of this release, if a database already exists."""
    for folder in _candidates():
        numbered = folder.parent.name.removeprefix("pgsql-")
        fits = release is None or not numbered.isdigit() or numbered == release
        if fits and (folder / "postgres").exists() and _has_postgis(folder):
            return folder
    if release is None:
        raise AtalaiaError(
            Message(
                "binaries.no_server",
                "PostgreSQL with PostGIS is not installed. {advice}",
                advice=INSTALL,
            )
        )
    raise AtalaiaError(
        Message(
            "binaries.other_release",
            "This city's database needs PostgreSQL {release} with PostGIS "
            "(postgresql-{release}-postgis-3). To change release, restore a backup into "
            "a new folder.",
            release=release,
        )
    )


def missing_server() -> str | None:
    """What to install for a private server, or None if it is all there."""
    try:
        server_programs()
    except AtalaiaError as error:
        return message_of(error)
    return None


def client_program(name: str, release: int) -> Path:
    """A program of the server's release if there is one, or else the newest."""
    found = [folder / name for folder in _candidates() if (folder / name).exists()]
    if not found:
        raise AtalaiaError(
            Message(
                "binaries.no_client",
                "{name} is not installed. On Debian: apt-get install postgresql-client.",
                name=name,
            )
        )
    same = [path for path in found if path.parts[-3].removeprefix("pgsql-") == str(release)]
    return (same or found)[0]
