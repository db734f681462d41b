"""atalaia sites"""

from typing import TYPE_CHECKING, Annotated

import typer

from atalaia.cli.options import Home
from atalaia.cli.terminal import say
from atalaia.core.language import _

if TYPE_CHECKING:
    from atalaia.plan.model import Site

sites = typer.Typer(
    help="See the health units, switch them on or off, or remove one.", no_args_is_help=True
)


def _described(site: "Site") -> str:
    switches = [
        _("testing") if site.testing else _("NOT testing"),
        _("public") if site.public else _("NOT public"),
    ]
    if site.doubt == "placeholder":
        switches.append(_("on a placeholder point"))
    return "  ".join(filter(None, [site.id, site.name, f"({', '.join(switches)})", site.address]))


@sites.command("list")
def list_(home: Home = None) -> None:
    """List the sites, with their switches and addresses."""
    from atalaia.workflows.sites import list_sites

    say(*[_described(one) for one in list_sites(home)] or [_("None yet.")])


@sites.command("set")
def set_(
    site: Annotated[str, typer.Argument(metavar="ID", help="The site's id or CNES number.")],
    testing: Annotated[
        bool | None, typer.Option("--testing/--no-testing", help="Whether plans may use it.")
    ] = None,
    public: Annotated[
        bool | None, typer.Option("--public/--no-public", help="Whether the public may come.")
    ] = None,
    address: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Its address, for the field sheets.")
    ] = None,
    home: Home = None,
) -> None:
    """Change a site's switches or its address."""
    from atalaia.workflows.sites import set_site

    say(_described(set_site(site, home, testing=testing, public=public, address=address)))


@sites.command("remove")
def remove(
    site: Annotated[str, typer.Argument(metavar="ID", help="The site's id or CNES number.")],
    home: Home = None,
) -> None:
    """Remove a site. Plans that were made with it do not change."""
    from atalaia.workflows.sites import remove_site

    say(_("Removed: {site}", site=_described(remove_site(site, home))))
