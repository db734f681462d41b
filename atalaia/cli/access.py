"""atalaia staff, and atalaia feed"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from atalaia.cli.options import Home
from atalaia.cli.terminal import say
from atalaia.core.language import _

if TYPE_CHECKING:
    from atalaia.workflows.accounts import Accounts

_Role = Literal["viewer", "analyst", "administrator"]

staff = typer.Typer(help="Manage staff accounts.", no_args_is_help=True)
feed = typer.Typer(
    help="Manage the tokens of systems that send cases or reports.", no_args_is_help=True
)


def _accounts(home: Path | None) -> "Accounts":
    from atalaia.workflows.accounts import Accounts

    return Accounts(home)


def _password() -> str:
    """A password is never given as an option, because it would stay in the shell's history."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    while True:  # Typer can ask twice by itself, but only in English
        password = str(typer.prompt(_("Password"), hide_input=True))
        if password == typer.prompt(_("Repeat for confirmation"), hide_input=True):
            return password
        say(_("Error: The two entered values do not match."))


def _role_name(role: str) -> str:
    names = {"viewer": _("viewer"), "analyst": _("analyst"), "administrator": _("administrator")}
    return names[role]


def _say_link(name: str, link: str) -> None:
    from atalaia.store.password_links import HOURS

    say(link)
    say(
        _(
            "With that link, {name} can choose a password once, within {hours} hours. "
            "If the service has another address, change the part before /password.",
            name=name,
            hours=HOURS,
        ),
        error=True,
    )


@staff.command("add")
def add_staff(
    name: str,
    role: Annotated[
        _Role,
        typer.Option(
            help="An analyst may also export and run, and an administrator may change settings."
        ),
    ] = "viewer",
    link: Annotated[
        bool, typer.Option("--link", help="Print a one-time link at which they choose a password.")
    ] = False,
    home: Home = None,
) -> None:
    """Add an account. The password is asked for, or read from standard input."""
    if link:
        _say_link(name, _accounts(home).invite(name, role))
        return
    _accounts(home).add_staff(name, _password(), role)
    say(_("Added {name}, as {role}.", name=name, role=_role_name(role)))


@staff.command("password")
def set_password(name: str, home: Home = None) -> None:
    """Set a new password, and end the account's sessions."""
    _accounts(home).set_password(name, _password())
    say(_("Changed the password of {name}.", name=name))


@staff.command("link")
def password_link(name: str, home: Home = None) -> None:
    """Print a one-time link at which someone chooses a new password."""
    _say_link(name, _accounts(home).password_link(name))


@staff.command("role")
def set_role(name: str, role: _Role, home: Home = None) -> None:
    """Change an account's role."""
    _accounts(home).set_role(name, role)
    say(_("The role of {name} is now {role}.", name=name, role=_role_name(role)))


@staff.command("remove")
def remove_staff(name: str, home: Home = None) -> None:
    """Remove an account."""
    _accounts(home).remove_staff(name)
    say(_("Removed {name}.", name=name))


@staff.command("list")
def list_staff(home: Home = None) -> None:
    """List the accounts."""
    lines = [f"{name}  {_role_name(role)}" for name, role in _accounts(home).staff().items()]
    say(*lines or [_("None yet.")])


@feed.command("add")
def add_feed(name: str, home: Home = None) -> None:
    """Print a token for a new feed, or for a revoked one."""
    say(_accounts(home).add_feed(name))
    say(_("That is the token of {name}. It cannot be shown again.", name=name), error=True)


@feed.command("revoke")
def revoke_feed(name: str, home: Home = None) -> None:
    """Stop a feed's token from working. Its records stay."""
    _accounts(home).revoke_feed(name)
    say(_("Revoked the token of {name}.", name=name))


@feed.command("list")
def list_feeds(home: Home = None) -> None:
    """List the feeds."""
    lines = [
        _("{name}  active", name=name) if active else _("{name}  revoked", name=name)
        for name, active in _accounts(home).feeds().items()
    ]
    say(*lines or [_("None yet.")])
