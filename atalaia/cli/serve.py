"""atalaia serve"""

import logging
from typing import Annotated

from typer import Option

from atalaia.cli.options import Home, Port
from atalaia.cli.terminal import say
from atalaia.core.language import _


def serve(
    port: Port = 8000,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="The address to listen on. Use a TLS proxy in front.")
    ] = "127.0.0.1",
    home: Home = None,
) -> None:
    """Take reports and cases, run every night, and show the zones.

    In a folder that holds no city, it first prints a link at which to set one up.
    """
    from atalaia.settings.language import city_folder
    from atalaia.web import server

    def invite(link: str) -> None:
        say(
            _(
                "{folder} holds no city yet. To set one up, open this link, which works once:",
                folder=str(city_folder(home)),
            ),
            link,
        )

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("atalaia").setLevel(logging.INFO)
    server.serve(home, host=host, port=port, on_ready=_announce, on_set_up=invite)


def _announce(address: str) -> None:
    say(_("Serving at {address}", address=address))
