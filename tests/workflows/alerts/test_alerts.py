"""Alerts, against a real mail server and a real webhook."""

import json
import re
import ssl

import pytest
import tomlkit
import trustme
from aiosmtpd.smtp import AuthResult

from atalaia import Accounts, AtalaiaError, Clusters, run_night
from atalaia.core.language import shown, speaking
from atalaia.store import runs
from atalaia.store.database import Database
from tests import town
from tests.receivers import free_port, mail_server, webhook
from tests.town import today


@pytest.fixture
def ports(home):
    mail, hook = free_port(), free_port()
    alerts = {"emails": ["epi@example.org"], "webhooks": [f"http://127.0.0.1:{hook}/secret"]}
    alerts |= {"smtp_host": "127.0.0.1", "smtp_port": mail, "smtp_security": "none"}
    town.configure(home, alerts=alerts)
    return mail, hook


def test_a_new_cluster_is_told_once_and_with_nothing_personal(home, ports):
    town.load_baseline(home)
    town.load_excess(home, 1, 37, "São José")
    with mail_server(ports[0]) as mails, webhook(ports[1]) as posts:
        assert [run_night(home).unsent for _ in "ab"] == [(), ()]
    ((mail,), (post,)) = mails, posts
    assert mail["Subject"] == "Atalaia: new cluster 1, Síndrome gripal, emerging clusters"
    assert mail.get_content().strip() == post["text"]
    assert post["text"] == (
        f"The run for {today()} shows that cluster 1 is new. It is in São José. "
        "It is rising: it has more cases than its own past suggests. "
        "Chance gives one as strong every 1,000 days."
    )
    assert set(post) == {
        *("id", "at", "key", "kind", "city", "subject", "text", "day", "cluster", "syndrome"),
        *("analysis", "places", "p_value", "recurrence_days", "evidence", "news"),
    }


def test_a_cluster_of_few_cases_is_not_placed(blank):
    town.set_up(blank)
    town.configure(blank, nightly={"analyses": {"sindrome_gripal": ["nyc"]}})
    crowd = [{"area": n, "date": today(b), "cases": 50} for n in town.NAMES[:3] for b in range(50)]
    town.load(blank, "cases", [*crowd, {"area": "Nordeste", "date": today(), "cases": 4}])
    assert run_night(blank).clusters[0].cases == 4
    assert "Nordeste" not in json.dumps(town.query(blank, "SELECT content FROM alert"))


def test_alerts_outlast_dead_receivers_and_a_restart(home, ports):
    town.load_baseline(home)
    town.load_excess(home, 1, 30)
    with webhook(ports[1], status=500) as refused:
        unsent = run_night(home).unsent
        assert sorted(unsent) == [
            "127.0.0.1: it answered 500.",
            "epi@example.org: Connection refused.",
        ]
        assert run_night(home).unsent == ()  # not due again yet
    with webhook(ports[1], status=302):
        assert "127.0.0.1: it answered 302." in Clusters(home).send_alerts()
    with mail_server(ports[0]) as mails, webhook(ports[1]) as posts, town.serving(home):
        town.wait_for(lambda: Clusters(home).alerts()[0]["sent"] == 2)
        assert Clusters(home).send_alerts() == []
    assert (len(mails), posts) == (1, refused)


def test_a_spell_of_failed_runs_is_one_alert(home, ports):
    def fail():
        with pytest.raises(AtalaiaError, match="No Dask cluster"):
            run_night(home, scheduler="nonsense://127.0.0.1")

    with webhook(ports[1]) as posts:
        fail()
        fail()
        run_night(home)
        assert [post["kind"] for post in posts] == ["run_failed"]
        with Database(home.database_url).connect() as connection:
            runs.start(connection, today(), 0, {})
            Clusters(home).send_alerts()
            assert len(posts) == 1
        with Database(home.database_url).connect() as connection:
            town.wait_for(lambda: not runs.in_progress(connection))
        Clusters(home).send_alerts()  # the run was killed, and could not say so
    assert [post["kind"] for post in posts] == ["run_failed"] * 2


def test_a_feed_that_goes_quiet_is_told_once_each_time(home, ports):
    def quiet():
        town.query(
            home,
            "UPDATE source SET heard_at = heard_at - interval '49 hours' "
            "WHERE heard_at > now() - interval '1 day'",
        )
        Clusters(home).send_alerts()
        return [post["feed"] for post in posts]

    accounts = Accounts(home)
    for name in ("lab", "gone"):
        accounts.add_feed(name)
    accounts.revoke_feed("gone")
    town.load_excess(home, 0, 1)
    with webhook(ports[1]) as posts:
        Clusters(home).send_alerts()
        assert posts == []
        assert quiet() == quiet() == ["lab"]
        town.load(home, "cases", [{"area": "Sudeste", "date": today()}], source="lab")
        town.configure(home, alerts={"sources": ["files"]})
        assert quiet() == ["lab", "files", "lab"]


def test_mail_with_starttls_and_a_password(home, ports, tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    town.configure(home, alerts={"smtp_security": "starttls", "smtp_user": "epi", "webhooks": []})

    def check(server, session, envelope, mechanism, given):
        return AuthResult(
            success=(given.login, given.password) == (b"epi", b"right"), handled=False
        )

    options = {"tls_context": context, "authenticator": check, "auth_required": True}
    with mail_server(ports[0], **options) as mails:
        assert re.search("certificate", Clusters(home).send_alerts(test=True)[0])
        authority.cert_pem.write_to_path(tmp_path / "authority.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
        assert "answered 535" in Clusters(home).send_alerts()[0]
        monkeypatch.setenv("ATALAIA_SMTP_PASSWORD", "right")
        assert Clusters(home).send_alerts() == []
    assert [mail["Subject"] for mail in mails] == ["Atalaia: a test of alerts"]


def test_an_alert_is_in_the_citys_language_whatever_the_command_speaks(home, ports):
    town.load_baseline(home)
    town.load_excess(home, 1, 37, "São José")
    town.configure(home, alerts={"emails": []})
    with webhook(ports[1]) as posts:
        with speaking("pt"):
            Clusters(home).send_alerts(test=True)
        settings = tomlkit.parse(home.settings_file.read_text())
        settings["language"] = "pt"
        home.settings_file.write_text(tomlkit.dumps(settings))
        run_night(home)
    assert [post["subject"] for post in posts] == [
        "Atalaia: a test of alerts",
        "Atalaia: novo aglomerado 1, Síndrome gripal, aglomerados emergentes",
    ]
    assert posts[1]["text"] == (
        f"A execução de {today():%d/%m/%Y} mostra que o aglomerado 1 é novo. Fica em São José. "
        "Está em alta: tem mais casos do que seu próprio histórico sugere. "
        "O acaso produz um tão forte a cada 1.000 dias."
    )
    assert (posts[1]["kind"], posts[1]["day"]) == ("cluster_new", str(today()))


def test_why_an_alert_was_not_sent_is_told_in_the_readers_language(home, ports):
    town.configure(home, alerts={"emails": []})
    with webhook(ports[1], status=500):
        Clusters(home).send_alerts(test=True)
    (error,) = Clusters(home).alerts()[0]["errors"]
    assert error == "127.0.0.1: it answered 500."
    with speaking("pt"):
        assert shown(error) == "127.0.0.1: respondeu 500."


def test_the_test_command_tells_what_happened_at_each_receiver(home, ports):
    with webhook(ports[1]) as posts, town.start(home, "alerts", "test") as command:
        said = command.stdout.read().splitlines()
    assert said == ["epi@example.org: Connection refused.", "127.0.0.1: sent."]
    assert (command.returncode, len(posts), town.count(home, "alert")) == (1, 1, 0)
