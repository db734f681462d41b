"""The form of alerts. It never shows the mail password, or a saved webhook's address."""

from collections.abc import Mapping

from pydantic import ValidationError

from atalaia.core.language import _
from atalaia.settings.editing import Changes
from atalaia.settings.model import Alerts, Settings
from atalaia.web.pages.settings.fields import Edit, FieldGroup, SettingField, SettingsForm
from atalaia.web.pages.settings.saving import MAIL_PASSWORD
from atalaia.workflows.change_settings import webhook_name
from atalaia.workflows.city import City


def alerts_form(settings: Settings, city: City) -> SettingsForm:
    own = settings.alerts
    webhooks = {f"webhook_{city.intake.pseudonym('webhook', one)}": one for one in own.webhooks}
    new = SettingField(
        "new_webhook",
        _("Add a webhook"),
        longest=2000,
        hint=_("The address that Slack, Teams or Google Chat gave you. It is not shown again."),
    )
    password = SettingField(
        MAIL_PASSWORD,
        _("Password on the mail server"),
        kind="password",
        hint=_("A password is kept. Leave this empty to keep it.")
        if city.home.mail_password()
        else "",
    )

    def changes(edit: Edit) -> Changes:
        found = edit.under("alerts", "weekly") | _webhook_changes(own, webhooks, new, edit)
        typed = edit.changed.get(MAIL_PASSWORD)
        if not edit.values["alerts.smtp_user"]:
            if typed:
                raise password.refusal(_("Give the user on the mail server too."))
            return found | {MAIL_PASSWORD: "" if own.smtp_user else None}
        # Or the kept password could be sent to any server, by someone who does not know it.
        if not typed and {"alerts.smtp_host", "alerts.smtp_user"} & set(found):
            raise password.refusal(_("Type it whenever the mail server or the user changes."))
        return found | {MAIL_PASSWORD: typed}

    saved = [_webhook_field(own, n, *one) for n, one in enumerate(webhooks.items(), 1)]
    groups = [
        FieldGroup(_("Who is told"), [*_receivers(own), *saved, new]),
        FieldGroup(_("The mail server"), [*_mail_server(own), password]),
        FieldGroup(_("What is sent"), _occasions(settings)),
    ]
    return SettingsForm(_("Alerts"), groups, changes, test_address="/settings/alerts/test")


def _webhook_field(own: Alerts, number: int, name: str, address: str) -> SettingField:
    choices = {
        "": _("In the format that its address suggests"),
        "slack": "Slack",
        "teams": "Teams",
        "google_chat": "Google Chat",
        "json": "JSON",
        "remove": _("Remove this webhook"),
    }
    label = _("Webhook {n}: {host}", n=number, host=webhook_name(address))
    return SettingField(name, label, value=own.webhook_formats.get(address), choices=choices)


def _webhook_changes(
    own: Alerts, webhooks: Mapping[str, str], new: SettingField, edit: Edit
) -> dict[str, object]:
    chosen = {address: edit.values[name] for name, address in webhooks.items()}
    addresses = [address for address, choice in chosen.items() if choice != "remove"]
    if (added := edit.changed.get(new.name)) and added not in addresses:
        try:
            addresses += Alerts(webhooks=(str(added),)).webhooks
        except ValidationError:
            raise new.refusal(_("Write a whole address, beginning with https://.")) from None
    merged = {**own.webhook_formats, **chosen}
    formats = {key: one for key, one in merged.items() if one not in (None, "remove")}
    return {"alerts.webhooks": addresses, "alerts.webhook_formats": formats or None}


def _receivers(own: Alerts) -> list[SettingField]:
    return [
        SettingField(
            "alerts.emails",
            _("E-mail addresses"),
            value=own.emails,
            kind="list",
            hint=_("Put commas between them."),
            advice=_("Write each address in full, such as ana@example.org."),
        ),
        SettingField(
            "alerts.link",
            _("This service's address"),
            value=own.link,
            hint=_("Alerts and password links lead here."),
            advice=_("Write a whole address, beginning with https://."),
        ),
    ]


def _mail_server(own: Alerts) -> list[SettingField]:
    return [
        SettingField(
            "alerts.sender",
            _("Sender's address"),
            value=own.sender,
            advice=_("Write each address in full, such as ana@example.org."),
        ),
        SettingField(
            "alerts.smtp_host",
            _("Mail server"),
            value=own.smtp_host,
            advice=_("Write only the server's name, such as smtp.example.org."),
        ),
        SettingField(
            "alerts.smtp_security",
            _("Encryption"),
            value=own.smtp_security,
            choices={"starttls": "STARTTLS", "tls": "TLS", "none": _("No encryption")},
        ),
        SettingField(
            "alerts.smtp_port",
            _("Port"),
            value=own.smtp_port,
            low=1,
            high=65535,
            hint=_("If it is empty, the port is 465 for TLS and 587 otherwise."),
        ),
        SettingField("alerts.smtp_user", _("User on the mail server"), value=own.smtp_user),
    ]


def _occasions(settings: Settings) -> list[SettingField]:
    weekly = settings.weekly
    levels = {"watch": _("Watch"), "high": _("High level"), "very_high": _("Very high")}
    return [
        SettingField(
            "alerts.quiet_hours",
            _("Hours of a feed's silence before an alert"),
            value=settings.alerts.quiet_hours,
            high=10**5,
            whole=False,
        ),
        SettingField(
            "weekly.alert_from",
            _("Alert when a place rises to"),
            value=weekly.alert_from,
            choices=levels | {"never": _("Never alert of levels")},
        ),
        SettingField(
            "weekly.alert_places",
            _("Places whose levels send alerts"),
            value=weekly.alert_places,
            kind="ticks",
            choices={"city": _("The city"), "district": _("Districts"), "area": _("Areas")},
        ),
        SettingField(
            "weekly.alert_falls",
            _("Also alert when a level falls"),
            value=weekly.alert_falls,
            kind="switch",
        ),
    ]
