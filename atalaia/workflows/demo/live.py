"""The generated city in PostGIS. It has a private database, whatever the environment names."""

import os
import shutil
from pathlib import Path

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.settings.home import Home
from atalaia.store.private import in_use
from atalaia.store.runs import Analysis
from atalaia.workflows.city import open_city
from atalaia.workflows.demo.records import generate_districts
from atalaia.workflows.demo.weeks import live_through
from atalaia.workflows.setup import init_city

_TIMEZONE = "America/Recife"
_MARK = "GENERATED.txt"


def demo_home(out: str | os.PathLike[str]) -> Home:
    return Home(Path(out, "city").absolute(), database_url=None)


def run_live_city(out: Path, results: Path) -> Analysis:
    """Set the city up afresh, import its files, and run its nights."""
    home = demo_home(out)
    if home.folder.exists():
        if not (home.folder / _MARK).exists() or in_use(home.database_folder):
            raise AtalaiaError(
                Message(
                    "demo.folder_taken",
                    "{folder} is in use, or is not the demo's. Choose another --out.",
                    folder=home.folder,
                )
            )
        shutil.rmtree(home.folder)
    home.folder.mkdir(mode=0o700, parents=True)
    (home.folder / _MARK).write_text("Generated data. `atalaia demo` replaces this folder.\n")
    districts = generate_districts()
    init_city(
        home,
        boundary=districts,
        areas=districts,
        area_key="district",
        mask_radius_m=500,
        timezone=_TIMEZONE,
        name="Generated data · Dados gerados",
    )
    with open_city(home) as city:  # keeps its server up between the steps
        return live_through(city, results)
