"""An administrator's tasks, in Chromium. One server runs throughout, and is never restarted."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from playwright.sync_api import expect

from atalaia import Accounts
from tests import town

NEW = "outra frase bem comprida, com ç"


@pytest.fixture(scope="module")
def chief(home, browsers):
    Accounts(home).add_staff("chief", town.PASSWORD, "administrator")
    with browsers() as start:
        yield start("chief", locale="en")


def press(page, name="Save", within=None, status=200):
    with page.expect_navigation() as answer:
        (within or page).get_by_role("button", name=name, exact=True).click()
    assert answer.value.status == status, page.locator("main").inner_text()
    page.faults[:] = [one for one in page.faults if f"status of {status}" not in str(one)]


def refused(page, field, words):
    press(page, status=422)
    expect(page.get_by_role("alert")).to_contain_text(words)
    expect(page.get_by_label(field)).to_have_attribute("aria-invalid", "true")


def choose_password(page, password=NEW):
    page.get_by_label("New password").first.fill(password)
    page.get_by_label("Repeat the new password").fill(password)
    press(page, "Save the password")


def test_a_second_disease_and_one_of_the_citys_own(chief, home):
    town.configure(home, nightly={"analyses": {"sindrome_gripal": ["nyc"]}})
    chief.goto("/settings")
    press(chief, "Use the new settings")
    chief.get_by_role("link", name="Diseases").click()
    chief.get_by_role("link", name="Write a case definition").click()
    chief.get_by_label("Title").fill("Oropouche <b>")
    chief.get_by_label("Short name").fill("dengue")
    chief.get_by_label("It spreads like").select_option("dengue")
    chief.get_by_label("Fever").first.check()
    chief.get_by_label("Rash").last.check()
    chief.get_by_label("Symptoms needed in condition 2").fill("2")
    refused(chief, "Short name", "already in use")
    chief.get_by_label("Short name").fill("oropouche")
    refused(chief, "Symptoms needed in condition 2", "more than the symptoms")
    chief.get_by_label("Headache").last.check()
    press(chief)
    chief.get_by_role("checkbox", name="Dengue").check()
    chief.get_by_role("checkbox", name="Oropouche <b>").check()
    press(chief)
    settings = home.settings()
    assert settings.nightly.watch == ("sindrome_gripal", "dengue", "oropouche")
    assert list(settings.methods("dengue")) == ["nyc"]
    own = settings.definitions["oropouche"]
    assert own.matches({"fever", "rash", "headache"})
    assert not own.matches({"fever", "rash"})
    assert own.disease.vector_borne
    assert "Oropouche &lt;b&gt;" in chief.request.get("/backtest").text()
    chief.get_by_role("checkbox", name="Oropouche").uncheck()
    press(chief)
    chief.get_by_role("link", name="Change “Oropouche").click()
    chief.get_by_label("Remove this definition").check()
    press(chief)
    assert home.settings().syndromes == {}


def test_an_analysis_of_the_citys_own(chief, home):
    chief.goto("/settings/analysis")
    chief.get_by_label("Title").fill("Near")
    chief.get_by_label("Short name").fill("near")
    chief.get_by_label("Start from").select_option("nyc")
    press(chief)
    chief.get_by_label("Largest radius").fill("1000")
    chief.get_by_label("Replicates").fill("9")
    refused(chief, "Replicates", "“Recurrence interval for a signal, in days” is more than")
    chief.get_by_label("Replicates").fill("199")
    press(chief)
    chief.get_by_role("checkbox", name="Near").first.check()
    press(chief)
    method = home.settings().methods("sindrome_gripal")["near"]
    assert (method.max_radius_m, method.replicates, method.window_days) == (1000, 199, 365)


def test_a_setting_takes_effect_at_once_and_overwrites_nobodys_change(chief, home, server):
    home.settings_file.write_text("# Ours.\n" + home.settings_text())
    chief.goto("/settings/city")
    other = chief.context.new_page()
    other.faults = []
    other.goto("/settings/city")
    other.get_by_label("The city's name").fill("Olinda")
    other.get_by_label("Language of alerts").select_option("pt")
    press(other)
    other.close()
    assert "Concordo" in server.get("/report").text
    chief.get_by_label("The city's name").fill("Caruaru")
    chief.get_by_label("Time of the nightly run").fill("23:30")
    refused(chief, "The city's name", "to: Olinda")
    assert home.settings().name == "Olinda"
    press(chief)
    expect(chief.locator(".city")).to_have_text("Caruaru")
    settings = home.settings()
    assert (settings.language, str(settings.nightly.at)) == ("pt", "23:30:00")
    assert home.settings_text().startswith("# Ours.\n# Atalaia's settings")
    chief.goto("/settings/audit?action=settings")
    expect(chief.get_by_role("row").filter(has_text='"Olinda" → "Caruaru"')).to_contain_text(
        "chief"
    )


def test_a_refused_form_keeps_what_was_typed_and_names_the_field(chief, home):
    chief.goto("/settings/weekly")
    chief.get_by_label("Epidemic years").fill("2015; 2016")
    chief.get_by_label("Fewest years").fill("6")
    refused(
        chief, "Fewest years", "“Fewest years for a channel” is more than “Years in the channel”"
    )
    chief.get_by_label("Years in the channel").fill("7")
    press(chief)
    weekly = home.settings().weekly
    assert (weekly.leave_out_years, weekly.least_years) == ((2015, 2016), 6)


def test_a_shorter_retention_must_be_confirmed(chief, home):
    chief.goto("/settings/retention")
    chief.get_by_label("Days to keep official cases").fill("2200")
    refused(chief, "Days to keep official cases", "would erase older records")
    chief.get_by_label("I understand").check()
    press(chief)
    assert home.settings().cases.keep_days == 2200


@pytest.fixture
def receiver():
    class Keeps(BaseHTTPRequestHandler):
        def do_POST(self):
            listener.bodies.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Keeps) as listener:
        listener.bodies = []
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        yield listener
        listener.shutdown()


def test_alerts_are_tested_and_their_secrets_are_never_shown(chief, home, receiver):
    chief.goto("/settings/alerts")
    chief.get_by_label("Add a webhook").fill(f"http://127.0.0.1:{receiver.server_port}/SECRET")
    chief.get_by_label("User on the mail server").fill("atalaia")
    chief.get_by_label("Password on the mail server").fill(" SECRET ç")
    press(chief, "Save and send a test")
    expect(chief.locator(".delivery")).to_have_text("127.0.0.1: sent.")
    assert len(receiver.bodies) == 1
    chief.get_by_label("Webhook 1").select_option("slack")
    press(chief)
    assert "SECRET" not in chief.content()
    assert (home.mail_password(), home.mail_password_file.stat().st_mode & 0o777) == (
        " SECRET ç",
        0o600,
    )
    chief.locator('[name="alerts.smtp_host"]').fill("127.0.0.1")
    refused(chief, "Password on the mail server", "whenever the mail server or the user changes")
    chief.get_by_label("Password on the mail server").fill("SECRET again")
    chief.get_by_label("E-mail addresses").fill("ana")
    refused(chief, "E-mail addresses", "such as ana@example.org")
    assert "SECRET" not in chief.content()
    chief.goto("/settings/alerts")
    chief.get_by_label("Webhook 1").select_option("remove")
    chief.get_by_label("User on the mail server").fill("")
    press(chief)
    assert not home.mail_password_file.exists()
    assert "SECRET" not in home.settings_text() + str(town.query(home, "SELECT * FROM audit"))


def test_a_colleague_is_added_promoted_and_removed(chief, home, visit):
    chief.goto("/settings/staff")
    chief.get_by_label("Name for signing in").fill("Bia")
    press(chief, "Add, and make a link")
    link, page = chief.locator(".secret").inner_text(), visit(locale="en")
    expect(chief.locator(".warning")).to_contain_text("opens only on this computer")
    stored = town.query(
        home, "SELECT *, (SELECT string_agg(detail, '') FROM audit) FROM password_link"
    )
    assert link.rpartition("/")[2] not in str(stored)
    page.goto(link)
    choose_password(page)
    page.get_by_label("Name").fill("bia")
    page.get_by_label("Password").fill(NEW)
    press(page, "Sign in")
    assert page.request.get("/api/v1/audit").status == 403
    card = chief.get_by_role("region", name="bia")
    card.get_by_label("Role").select_option("administrator")
    press(chief, "Change the role", card)
    assert page.request.get("/api/v1/audit").status == 200
    card.get_by_text("Remove the account").click()
    press(chief, "Remove bia")
    assert page.request.get("/").status == 401
    card = chief.get_by_role("region", name="chief")
    card.get_by_label("Role").select_option("analyst")
    press(chief, "Change the role", card, status=422)
    expect(chief.get_by_role("alert")).to_contain_text("only administrator")


def test_a_forgotten_password(chief, server, visit):
    left_open, page = visit("viewer"), visit(locale="en")
    assert [town.sign_in(server, "viewer", "guess").status_code for _ in range(6)][-1] == 429
    chief.goto("/settings/staff")
    press(chief, "Make a password link", chief.get_by_role("region", name="viewer"))
    link = chief.locator(".secret").inner_text()
    assert server.post(link, data={"password": "short", "again": "short"}).status_code == 422
    assert server.post(link, data={"password": NEW, "again": f"{NEW}."}).status_code == 422
    page.goto(link)
    choose_password(page)
    assert left_open.request.get("/").status == 401
    assert server.post(link, data={"password": "x" * 12, "again": "x" * 12}).status_code == 404
    assert town.sign_in(server, "viewer").status_code == 401
    assert town.sign_in(server, "viewer", NEW).status_code == 201


def test_changing_ones_password_ends_the_other_sessions(visit):
    page, elsewhere = visit("analyst", locale="en"), visit("analyst")
    page.goto("/settings/password")
    for name in ("current", "password", "again"):
        page.locator(f"[name={name}]").fill(NEW)
    press(page, "Save the password", status=422)
    page.get_by_label("Current password").fill(town.PASSWORD)
    choose_password(page)
    assert (page.request.get("/").status, elsewhere.request.get("/").status) == (200, 401)


def test_a_feeds_token_is_shown_once_and_can_be_revoked(chief, server):
    chief.goto("/settings/feeds")
    chief.get_by_label("Name of the feed").fill("lab")
    press(chief, "Add, and make a token")
    token = chief.locator(".secret").inner_text()

    def send():
        cases = [{"id": "1", "date": str(town.today()), **town.HOME}]
        headers = {"Authorization": f"Bearer {token}"}
        return server.post("/api/v1/cases", json={"cases": cases}, headers=headers)

    assert send().is_success
    chief.goto("/settings/feeds")
    assert token not in chief.content()
    chief.get_by_text("Revoke the token", exact=True).click()
    press(chief, "Revoke the token of lab")
    assert send().status_code == 401
