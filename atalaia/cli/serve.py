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
    """Take reports and cases, run every night, and show the zones."""
    from atalaia.web import server

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("atalaia").setLevel(logging.INFO)
    server.serve(home, host=host, port=port, on_ready=_announce)


def _announce(address: str) -> None:
    say(_("Serving at {address}", address=address))
