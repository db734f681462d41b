"""A city's health units, for staff."""

from atalaia.core.checks import check_rules
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.plan.model import Site
from atalaia.settings.home import Folder, Home
from atalaia.store import sites
from atalaia.workflows.city import open_city

_SWITCH, _TEXT = Message("sites.rule_switch", "True or False"), Message("sites.rule_text", "text")


def list_sites(home: Folder = None) -> list[Site]:
    """The city's health units, in the order of their ids."""
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        return sites.every(connection)


def set_site(
    site: str,
    home: Folder = None,
    *,
    testing: bool | None = None,
    public: bool | None = None,
    address: str | None = None,
) -> Site:
    """Change the site with this id, and return it. What is not given stays as it is.

    Plans use a site only if it is `testing`. The public map shows it only if it is `public`.
    """
    check_rules(
        ("testing", testing, isinstance(testing, bool | None), _SWITCH),
        ("public", public, isinstance(public, bool | None), _SWITCH),
        ("address", address, isinstance(address, str | None), _TEXT),
    )
    if (testing, public, address) == (None, None, None):
        raise InputError(
            Message(
                "sites.nothing_to_set",
                "Give --testing or --no-testing, --public or --no-public, or --address.",
            )
        )
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        return sites.change(
            connection, str(site), None, testing=testing, public=public, address=address
        )


def remove_site(site: str, home: Folder = None) -> Site:
    """Remove the site with this id, and return it. Plans that were made with it do not change."""
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        return sites.remove(connection, str(site), None)
