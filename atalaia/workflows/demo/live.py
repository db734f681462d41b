"""The generated city in PostGIS. It has a private database, whatever the environment names."""

import os
import shutil
from pathlib import Path

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.settings.home import Home, new_settings
from atalaia.store.private import in_use
from atalaia.store.runs import Analysis
from atalaia.workflows.city import open_city
from atalaia.workflows.demo.records import generate_districts, generate_tracts
from atalaia.workflows.demo.weeks import live_through
from atalaia.workflows.ground import read_ground
from atalaia.workflows.setup import set_up_city

_TIMEZONE = "America/Recife"
_NAME = "Generated data · Dados gerados"
# A fixed key gives the same mask, and so the same zones, on every run. It protects nobody.
_KEY = b"DEMO KEY: PUBLIC, HIDES NOBODY.."
_MARK = "GENERATED.txt"
_WARNING = """Generated data. `atalaia demo` replaces this folder.
Its secret.key is the demo's fixed key, which is public. Never load real records into this city.
"""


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
    (home.folder / _MARK).write_text(_WARNING)
    set_up_demo_city(home)
    with open_city(home) as city:  # keeps its server up between the steps
        return live_through(city, results)


def set_up_demo_city(home: Home) -> None:
    """The generated city's districts and tracts, with no records yet."""
    districts = generate_districts()
    ground = read_ground(
        districts,
        districts,
        "district",
        district_key="health_district",
        population=generate_tracts(districts),
        mask_radius_m=500,
    )
    set_up_city(home, ground, new_settings(_NAME, _TIMEZONE, "district"), _KEY)
