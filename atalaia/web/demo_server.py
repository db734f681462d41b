"""Serving the demonstration's generated city."""

import secrets
from collections.abc import Callable
from pathlib import Path

from atalaia.web.server import serve
from atalaia.workflows.accounts import Accounts
from atalaia.workflows.city import open_city
from atalaia.workflows.demo.live import demo_home
from atalaia.workflows.demo.weeks import ACCOUNT


def serve_demo(out: Path, port: int, announce: Callable[[str, str], None]) -> None:
    """Serve the city that `run_live_city` made, with a new random password."""
    home, password = demo_home(out), secrets.token_hex(8)
    with open_city(home):
        Accounts(home).add_staff(ACCOUNT, password, "analyst")
        sign_in = f"Sign in as {ACCOUNT}, with the password {password}"
        serve(home, port=port, on_ready=lambda address: announce(f"Serving at {address}", sign_in))
