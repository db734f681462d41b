"""Each channel against a receiver on loopback. The chat payloads follow each service's manual."""

import json
import smtplib
import socket
import ssl
from pathlib import Path
from types import SimpleNamespace

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from atalaia import InputError
from atalaia.core.language import shown, speaking
from atalaia.report import alert_text
from atalaia.settings.home import Home
from atalaia.settings.model import Alerts, Settings
from atalaia.workflows.alerts import channels
from atalaia.workflows.alerts.payloads import format_of
from atalaia.workflows.alerts.trial import send_test
from tests.receivers import free_port, mail_server, webhook

PASSWORD = "vigilância-ç€"
NAME = "<!channel> <users/all> *a* _b_ ~c~ `d` [e](f) {{DATE(x)}} & g_h"
LINK = "https://atalaia.example.org/?a=1&b=2"


@pytest.fixture
def city(tmp_path):
    def make(name="Vila", **alerts):
        settings = Settings(name=name, timezone="UTC", alerts={"smtp_host": "127.0.0.1"} | alerts)
        return SimpleNamespace(home=Home(tmp_path), settings=settings)

    return make


@pytest.fixture
def tls(tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    return context


def mailing(city, port, **more):
    return city(emails=["epi@example.org"], smtp_port=port, **more)


def test_implicit_tls_goes_to_port_465(city, tls, monkeypatch):
    """The test may not listen on 465, so the connection is led to its own server."""
    port, asked, connect = free_port(), [], smtplib.SMTP.connect

    def led(server, host, wanted):
        asked.append(wanted)
        return connect(server, host, port)

    with mail_server(port, ssl_context=tls) as mails:
        monkeypatch.setattr(smtplib.SMTP, "connect", led)
        (delivery,) = send_test(mailing(city, None, smtp_security="tls"))
    assert (asked, delivery.outcome, len(mails)) == ([465], "epi@example.org: sent.", 1)
    assert (Alerts().mail_port, Alerts(smtp_security="tls", smtp_port=587).mail_port) == (587, 587)


@pytest.mark.parametrize("without", ["PLAIN", "LOGIN"])
def test_a_name_and_a_password_with_accents(city, tls, without, monkeypatch):
    def check(server, session, envelope, mechanism, given):
        right = (given.login, given.password) == ("joão".encode(), PASSWORD.encode())
        return AuthResult(success=right, handled=False)

    own = mailing(city, port := free_port(), smtp_user="joão")
    options = {"authenticator": check, "auth_required": True, "auth_exclude_mechanism": [without]}
    with mail_server(port, tls_context=tls, **options) as mails:
        monkeypatch.setenv("ATALAIA_SMTP_PASSWORD", PASSWORD)
        assert send_test(own)[0].sent
        own.home.mail_password_file.write_text("errada-ç", "utf-8")
        assert "535. It said: “5.7.8 Authentication credentials" in send_test(own)[0].problem
        own.home.mail_password_file.write_text(PASSWORD, "utf-8")
        assert send_test(own)[0].sent
    assert len(mails) == 2


def test_each_receivers_refusal_keeps_its_text_and_no_secret(city):
    mail, bad, good = free_port(), free_port(), free_port()
    hooks = [f"http://127.0.0.1:{port}/hook/s3cr3tpath?token=s3cr3tkey" for port in (bad, good)]
    with (
        mail_server(mail, refusal="550-5.7.1 Relaying denied.\r\n550 Ask your postmaster."),
        webhook(bad, 404, b"no_service\0 at s3cr3tpath for s3cr3tkey"),
        webhook(good) as posts,
    ):
        found = send_test(mailing(city, mail, smtp_security="none", webhooks=hooks))
    assert [one.outcome for one in found] == [
        "epi@example.org: the mail server answered 550. "
        "It said: “5.7.1 Relaying denied. Ask your postmaster.”",
        "127.0.0.1: it answered 404. It said: “no_service at … for …”",
        "127.0.0.1: sent.",
    ]
    assert set(posts[0]) == {"id", "at", "key", "kind", "city", "subject", "text"}


def test_a_port_that_does_not_suit_the_encryption_is_explained(city, monkeypatch):
    with mail_server(port := free_port()):
        assert "port suits" in send_test(mailing(city, port, smtp_security="tls"))[0].problem
        assert "does not offer STARTTLS" in send_test(mailing(city, port))[0].problem
    monkeypatch.setattr(channels, "TIMEOUT_S", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        problem = send_test(mailing(city, silent.getsockname()[1]))[0].problem
    with speaking("pt"):
        assert "não respondeu a tempo" in shown(problem)


def test_a_test_needs_a_receiver(city):
    with pytest.raises(InputError, match="Nobody gets alerts yet"):
        send_test(city())


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("https://hooks.slack.com/services/T0/B0/x", "slack"),
        ("https://hooks.slack.com/triggers/T0/1/x", "json"),
        ("https://prod-1.brazilsouth.logic.azure.com:443/workflows/x", "teams"),
        ("https://x.1.environment.api.powerplatform.com:443/powerautomate/x", "teams"),
        ("https://CHAT.googleapis.com/v1/spaces/x/messages?key=y", "google_chat"),
        ("https://chat.googleapis.com.example.org/", "json"),
        ("https://example.org/hooks.slack.com", "json"),
    ],
)
def test_a_service_is_known_by_its_address_unless_a_setting_says_otherwise(address, expected):
    assert format_of(Alerts(), address) == expected
    assert format_of(Alerts(webhook_formats={address: "json"}), address) == "json"


@pytest.fixture
def posted(city):
    def post(service, feed=NAME):
        address = f"http://127.0.0.1:{(port := free_port())}/"
        own = city(NAME, webhooks=[address], webhook_formats={"127.0.0.1": service}, link=LINK)
        content = alert_text.alert_content(own.settings, "test", "news", feed)
        with webhook(port) as posts:
            stamped = {"id": 1, "at": "now", **content}
            assert channels.send(own.home, own.settings.alerts, address, stamped) is None
        del posts[0]["key"]
        return posts[0]

    return post


def test_slack_gets_plain_text_blocks(posted):
    body = posted("slack", "ã" * 4000)
    assert (set(body), body["mrkdwn"]) == ({"text", "mrkdwn", "blocks"}, False)
    assert body["text"].startswith("&lt;!channel&gt; &lt;users/all&gt;")
    *plain, link = (block["text"] for block in body["blocks"])
    assert {(one["type"], one["emoji"]) for one in plain} == {("plain_text", False)}
    assert [one["text"] for one in plain] == [f"{NAME}: news", "ã" * 3000, "ã" * 1000]
    assert link["text"] == "<https://atalaia.example.org/?a=1&amp;b=2>"


def test_teams_gets_an_adaptive_card_with_no_markdown(posted):
    body = posted("teams", "ã" * 40_000)
    (attachment,) = body["attachments"]
    card = attachment["content"]
    assert (body["type"], card["type"]) == ("message", "AdaptiveCard")
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert {block["type"] for block in card["body"]} == {"RichTextBlock"}
    assert card["body"][0]["inlines"][0]["text"] == NAME.replace("{{", "{ {") + ": news"
    assert card["actions"][0]["url"] == LINK
    assert len(json.dumps(body)) < 28_000


def test_google_chat_gets_only_text_with_no_marks(posted):
    ((field, text),) = posted("google_chat").items()
    subject, words, link = text.split("\n")
    assert (field, link) == ("text", LINK)
    for line in (subject, words):
        assert "g_h" in line
        assert not set(line.replace("g_h", "")) & set("<>*_~`[]")


def test_compose_passes_the_mail_password_to_the_service():
    text = (Path(__file__).parents[3] / "deploy" / "compose.yaml").read_text()
    service = text.partition("\n  service:\n")[2].partition("\n\n")[0]
    assert "\n      ATALAIA_SMTP_PASSWORD: ${ATALAIA_SMTP_PASSWORD:-}\n" in service
