import pytest

from atalaia import Accounts
from atalaia.settings.home import Home
from tests import town


@pytest.fixture(scope="module")
def home(new_database, tmp_path_factory):
    """One city for a whole module, as a server takes a moment to start."""
    made = Home(tmp_path_factory.mktemp("city"), new_database())
    town.set_up(made)
    town.configure(made, reports={"consent_version": "2024-a"})
    for role in ("viewer", "analyst"):
        Accounts(made).add_staff(role, town.PASSWORD, role)
    return made


@pytest.fixture(scope="module")
def server(home):
    with town.serving(home) as client:
        yield client


@pytest.fixture
def client(server, home):
    town.query(home, "TRUNCATE participant, official_case CASCADE")
    server.cookies.clear()
    return server
