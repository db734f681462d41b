"""atalaia staff, and atalaia feed"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from atalaia.cli.options import Home
from atalaia.cli.terminal import say

if TYPE_CHECKING:
    from atalaia.workflows.accounts import Accounts

staff = typer.Typer(help="Manage staff accounts.", no_args_is_help=True)
feed = typer.Typer(
    help="Manage the tokens of systems that send cases or reports.", no_args_is_help=True
)


def _accounts(home: Path | None) -> "Accounts":
    from atalaia.workflows.accounts import Accounts

    return Accounts(home)


def _password() -> str:
    """Never an option, which would stay in the shell's history."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().rstrip("\r\n")


@staff.command("add")
def add_staff(
    name: str,
    role: Annotated[
        Literal["viewer", "analyst"], typer.Option(help="An analyst may also export and run.")
    ] = "viewer",
    home: Home = None,
) -> None:
    """Add an account. The password is asked for, or read from standard input."""
    _accounts(home).add_staff(name, _password(), role)
    say(f"Added {name}, as {role}.")


@staff.command("password")
def set_password(name: str, home: Home = None) -> None:
    """Set a new password, and end the account's sessions."""
    _accounts(home).set_password(name, _password())
    say(f"Changed the password of {name}.")


@staff.command("remove")
def remove_staff(name: str, home: Home = None) -> None:
    """Remove an account."""
    _accounts(home).remove_staff(name)
    say(f"Removed {name}.")


@staff.command("list")
def list_staff(home: Home = None) -> None:
    """List the accounts."""
    say(*[f"{name}  {role}" for name, role in _accounts(home).staff().items()] or ["None yet."])


@feed.command("add")
def add_feed(name: str, home: Home = None) -> None:
    """Print a token for a new feed, or for a revoked one."""
    say(_accounts(home).add_feed(name))
    say(f"That is the token of {name}. It cannot be shown again.", error=True)


@feed.command("revoke")
def revoke_feed(name: str, home: Home = None) -> None:
    """Stop a feed's token from working. Its records stay."""
    _accounts(home).revoke_feed(name)
    say(f"Revoked the token of {name}.")


@feed.command("list")
def list_feeds(home: Home = None) -> None:
    """List the feeds."""
    feeds = _accounts(home).feeds()
    say(
        *[f"{name}  {'active' if on else 'revoked'}" for name, on in feeds.items()] or ["None yet."]
    )
