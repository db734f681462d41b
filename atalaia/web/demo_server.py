"""Serving the demonstration's generated city."""

import secrets
from collections.abc import Callable
from pathlib import Path

from atalaia.core.language import _
from atalaia.web.server import serve
from atalaia.workflows.accounts import Accounts
from atalaia.workflows.city import open_city
from atalaia.workflows.demo.live import demo_home
from atalaia.workflows.demo.weeks import ACCOUNT


def serve_demo(out: Path, port: int, announce: Callable[[str, str], None]) -> None:
    """Serve the city that `run_live_city` made, with a new random password."""
    home = demo_home(out)
    password = secrets.token_hex(8)
    with open_city(home):
        Accounts(home).add_staff(ACCOUNT, password, "analyst")
        sign_in = _(
            "Sign in as {name}, with the password {password}", name=ACCOUNT, password=password
        )

        def on_ready(address: str) -> None:
            announce(_("Serving at {address}", address=address), sign_in)

        serve(home, port=port, on_ready=on_ready)
