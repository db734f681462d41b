"""The forms of the city's name and time, of the weekly picture, and of retention."""

from atalaia.core.language import _, language_name, languages
from atalaia.settings.editing import Changes
from atalaia.settings.model import Settings
from atalaia.web.pages.settings.fields import Edit, FieldGroup, SettingField, SettingsForm


def city_form(settings: Settings) -> SettingsForm:
    fields = [
        SettingField("name", _("The city's name"), value=settings.name, required=True, longest=80),
        SettingField(
            "language",
            _("Language of alerts and files"),
            value=settings.language,
            choices={one: language_name(one) for one in languages()},
            hint=_("Each reader chooses the language of the pages."),
        ),
        SettingField(
            "nightly.at",
            _("Time of the nightly run"),
            value=settings.nightly.at,
            kind="time",
            required=True,
        ),
        SettingField(
            "timezone",
            _("Time zone"),
            value=settings.timezone,
            required=True,
            hint=_("Such as America/Recife. It decides when the city's day begins."),
        ),
    ]
    return SettingsForm(_("Name, language and time"), [FieldGroup("", fields)])


def weekly_form(settings: Settings) -> SettingsForm:
    def number(key: str, label: str, low: float, high: float, hint: str = "") -> SettingField:
        is_rate = key.endswith("incidence")
        value = getattr(settings.weekly, key)
        return SettingField(
            f"weekly.{key}",
            label,
            value=value,
            low=low,
            high=high,
            whole=not is_rate,
            required=key != "late_weeks",
            hint=_("Cases a week per 100,000 residents.") if is_rate else hint,
        )

    def choice(key: str, label: str, **choices: str) -> SettingField:
        value = getattr(settings.weekly, key)
        return SettingField(f"weekly.{key}", label, value=value, choices=choices)

    counting = [
        choice(
            "weeks",
            _("A week runs from"),
            epidemiological=_("Sunday to Saturday"),
            iso=_("Monday to Sunday"),
        ),
        choice(
            "counted",
            _("Cases to count"),
            probable=_("Probable cases"),
            notified=_("All notified cases"),
            confirmed=_("Confirmed cases"),
        ),
        number(
            "late_weeks",
            _("Last weeks that are incomplete"),
            0,
            26,
            _("Used where the delays are not known. Leave it empty for the usual number."),
        ),
    ]
    channel = [
        choice(
            "channel",
            _("Form of the channel"),
            quartiles=_("Quartiles"),
            mean=_("Mean and standard deviation"),
        ),
        number("channel_years", _("Years in the channel"), 2, 30),
        number("least_years", _("Fewest years for a channel"), 2, 30),
        SettingField(
            "weekly.leave_out_years",
            _("Epidemic years to leave out"),
            value=settings.weekly.leave_out_years,
            kind="list",
            low=1900,
            high=2200,
            hint=_("Such as 2015, 2016."),
        ),
    ]
    levels = [
        number("level_weeks", _("Weeks judged together"), 1, 8),
        number("min_cases", _("Fewest cases that raise a level"), 1, 10**6),
        number("high_incidence", _("High incidence"), 0, 10**5),
        number("very_high_incidence", _("Very high incidence"), 0, 10**5),
    ]
    groups = [
        FieldGroup("", counting, _("A change shows in the weekly picture of the next run.")),
        FieldGroup(_("The endemic channel"), channel),
        FieldGroup(_("The levels"), levels),
    ]
    return SettingsForm(_("The weekly picture"), groups)


def retention_form(settings: Settings) -> SettingsForm:
    reports = SettingField(
        "reports.keep_days",
        _("Days to keep reports"),
        value=settings.reports.keep_days,
        low=1,
        high=36_500,
        required=True,
        hint=_("Citizens' reports are erased this long after they were received."),
    )
    cases = SettingField(
        "cases.keep_days",
        _("Days to keep official cases"),
        value=settings.cases.keep_days,
        low=30,
        high=36_500,
        hint=_("Leave it empty to keep them for ever. The endemic channel needs about five years."),
    )
    sure = SettingField(
        "sure", _("I understand that a shorter period erases records for good"), kind="switch"
    )

    def changes(edit: Edit) -> Changes:
        for one in (reports, cases):
            days = edit.changed.get(one.name)
            is_shorter = isinstance(days, int) and (not one.text or days < int(one.text))
            if is_shorter and not edit.values["sure"]:
                raise one.refusal(
                    _("The next run would erase older records. Tick the box if you mean that.")
                )
        return edit.under("reports", "cases")

    about = _("Each run erases the records that are older than this. They cannot be brought back.")
    return SettingsForm(_("Retention"), [FieldGroup("", [reports, cases, sure], about)], changes)
