"""Where PostgreSQL's programs are, and of which release. Debian keeps them off PATH."""

import os
import re
import subprocess
from pathlib import Path

from atalaia.core.errors import AtalaiaError, message_of
from atalaia.core.messages import Message

INSTALL = Message(
    "binaries.how_to_install",
    "On Debian or Ubuntu: sudo apt-get install postgresql-postgis. Or set "
    "ATALAIA_DATABASE_URL to a PostGIS database.",
)


def _candidates() -> list[Path]:
    """Folders of programs: the system's, and those on PATH."""
    folders = [*Path("/usr/lib/postgresql").glob("*/bin"), *Path("/usr").glob("pgsql-*/bin")]
    on_path = [Path(one, name) for one in os.get_exec_path() for name in ("postgres", "pg_dump")]
    folders += [program.resolve().parent for program in on_path if os.access(program, os.X_OK)]
    return list(dict.fromkeys(folders))


def _installed(name: str) -> dict[Path, int]:
    """Each copy of a program with its major release, the newest first."""
    programs = [folder / name for folder in _candidates() if (folder / name).is_file()]
    known = [(program, release) for program in programs if (release := _release_of(program))]
    return dict(sorted(known, key=lambda pair: -pair[1]))


def _release_of(program: Path) -> int | None:
    numbered = program.parent.parent.name.removeprefix("pgsql-")
    if numbered.isdecimal():
        return int(numbered)
    try:
        said = subprocess.run([program, "--version"], capture_output=True).stdout
    except OSError:
        return None
    found = re.search(rb"\(PostgreSQL\) (\d+)", said)
    return int(found[1]) if found else None


def _has_postgis(folder: Path) -> bool:
    prefix = folder.parent
    shares = [
        prefix.parent.parent.parent / "share" / "postgresql" / prefix.name,  # Debian's layout
        *(prefix / "share" / name for name in ("", "postgresql", "pgsql")),
    ]
    return any((share / "extension" / "postgis.control").exists() for share in shares)


def server_programs(release: str | None = None) -> Path:
    """The folder of a server with PostGIS: the newest, or that of a database's own release."""
    servers = {
        program.parent: found
        for program, found in _installed("postgres").items()
        if _has_postgis(program.parent)
    }
    for folder, found in servers.items():
        if release in (None, str(found)):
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
            "This city's database was made by PostgreSQL {release}, and no other release can open "
            "it. Nothing is lost. Install PostgreSQL {release} with PostGIS (on Debian or Ubuntu: "
            "postgresql-{release}-postgis-3). To move to another release afterwards, run "
            "`atalaia backup`, and then `atalaia restore` into a new folder.",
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


def client_programs(name: str, release: int) -> list[Path]:
    """The copies of a program that can serve a server of this release, the nearest release first.

    An older pg_dump refuses the server. A newer one works, but an older pg_restore may be unable
    to read what it writes.
    """
    fitting = {program: found for program, found in _installed(name).items() if found >= release}
    if not fitting:
        raise AtalaiaError(
            Message(
                "binaries.no_client_of_release",
                "The database is PostgreSQL {release:d}, so it needs {name} of that release or a "
                "later one. On Debian or Ubuntu: apt-get install postgresql-client-{release:d}",
                name=name,
                release=release,
            )
        )
    return sorted(fitting, key=fitting.__getitem__)
