from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest
from typer.testing import CliRunner

from atalaia import Accounts
from atalaia.cli import app
from atalaia.core.errors import AtalaiaError, InputError
from atalaia.settings.home import Home
from atalaia.store import access, password_links
from atalaia.workflows.change_settings import change_settings
from atalaia.workflows.city import open_city
from atalaia.workflows.keep_current import keeping_current
from tests import town


@pytest.fixture(scope="module")
def city(new_database, tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("city"), new_database())
    town.set_up(home)
    with open_city(home) as opened:
        yield opened


def state(city):
    return city.home.settings_text(), town.count(city.home, "audit")


def test_a_change_is_audited_and_reaches_the_city_but_not_its_snapshot(city):
    before = city.snapshot()
    change_settings(city, {"reports.extra_symptoms": ["itch"], "nightly.window_days": 14}, "ana")
    city.reload()
    assert city.intake.symptoms("itch") == "itch"
    assert "itch" not in before.settings.symptoms
    assert town.query(city.home, "SELECT detail FROM audit WHERE who = 'ana'") == [
        ('reports.extra_symptoms: — → ["itch"]',)
    ]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"name": "B", "nightly.window_days": 0}, "nightly.window_days"),
        ({"nightly.windo": 3}, "no such setting"),
        ({"timezone": None}, "timezone"),
        ({"name.x": 1}, "name"),
        ({"nightly.scheduler": "\udc80"}, "scheduler"),
    ],
)
def test_a_refused_change_saves_nothing(city, changes, fault):
    before = state(city)
    with pytest.raises(InputError, match=fault):
        change_settings(city, changes)
    assert state(city) == before


def test_the_file_and_the_audit_change_together_or_not_at_all(city):
    before = state(city)
    with mock.patch("os.fsync", side_effect=OSError(28, "full")), pytest.raises(AtalaiaError):
        change_settings(city, {"name": "B"})
    with mock.patch.object(access, "audit", side_effect=KeyError), pytest.raises(KeyError):
        change_settings(city, {"name": "B"})
    assert state(city) == before


def test_changes_at_one_moment_all_stay_unless_based_on_older_settings(city):
    old = city.home.settings()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: change_settings(city, {f"analyses.a{n}.title": "A"}), range(4)))
    assert sorted(city.home.settings().analyses) == ["a0", "a1", "a2", "a3"]
    with pytest.raises(InputError, match="Someone else"):
        change_settings(city, {"name": "B"}, based_on=old)


def test_new_populations_reach_a_service_even_if_its_settings_file_is_broken(city):
    text, revision = city.home.settings_text(), city.stored.revision
    city.home.settings_file.write_text("[")
    town.query(city.home, "UPDATE area SET population = 7; UPDATE city SET revision = revision + 1")
    try:
        with mock.patch("atalaia.workflows.keep_current._LOOK_EVERY_S", 0.1), keeping_current(city):
            town.wait_for(lambda: city.stored.revision != revision)
    finally:
        city.home.settings_file.write_text(text)
    assert list(city.stored.territory.populations) == [7] * 4


def test_the_commands_make_a_first_administrator_and_change_a_setting(city, monkeypatch):
    monkeypatch.setenv("ATALAIA_HOME", str(city.home.folder))
    monkeypatch.setenv("ATALAIA_DATABASE_URL", city.home.database_url)

    def run(words):
        return CliRunner().invoke(app, words.split(), catch_exceptions=False).stdout

    token = run("staff add ana --role analyst --link").strip().rpartition("/")[2]
    with city.database.connect() as connection:
        password_links.use(connection, token, town.PASSWORD)
    run("staff role ana administrator")
    assert run("staff list").split() == ["ana", "administrator"]
    assert run("staff link ana").startswith("http://127.0.0.1:8000/password/")
    assert "14 → 21" in run("settings set nightly.window_days=21 name=Olinda")
    run("settings unset nightly.window_days")
    assert (city.home.settings().name, city.home.settings().nightly.window_days) == ("Olinda", 14)


def test_two_administrators_cannot_both_step_down(city):
    town.query(city.home, "DELETE FROM staff")
    accounts = Accounts(city.home)
    for name in "ab":
        accounts.add_staff(name, town.PASSWORD, "administrator")
    accounts.invite("no_password_yet", "administrator")
    with ThreadPoolExecutor(2) as pool, town.holding(city.home, "LOCK staff") as release:
        tries = (
            pool.submit(accounts.remove_staff, "a"),
            pool.submit(accounts.set_role, "b", "viewer"),
        )
        town.wait_for(lambda: len(town.someone_waits(city.home)) >= 2)
        release()
    (refusal,) = filter(None, (one.exception() for one in tries))
    assert "only administrator" in str(refusal)


def test_a_link_ends_with_time_a_newer_link_a_new_password_or_its_makers_role(city):
    with city.database.connect() as connection:
        password_links.invite(connection, "maker", "administrator")
        password_links.invite(connection, "eva", "viewer")
        endings = [
            lambda: town.query(city.home, "UPDATE password_link SET expires_at = now()"),
            lambda: password_links.make(connection, "eva"),
            lambda: access.set_password(connection, "eva", town.PASSWORD),
            lambda: access.set_role(connection, "maker", "analyst"),
        ]
        for end in endings:
            token = password_links.make(connection, "eva", "maker")
            assert password_links.owner(connection, token) == "eva"
            end()
            with pytest.raises(InputError, match="has been used or has expired"):
                password_links.use(connection, token, town.PASSWORD)
