"""atalaia publish"""

from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import Home
from atalaia.cli.terminal import say
from atalaia.core.language import _


def publish(
    out: Annotated[Path, Option(metavar="DIR", help="The folder to copy to a web host.")],
    home: Home = None,
) -> None:
    """Write the public map as static files."""
    from atalaia.web.pages.public_map import publish_map

    say(_("Open the map: {path}", path=publish_map(home, out=out)))
