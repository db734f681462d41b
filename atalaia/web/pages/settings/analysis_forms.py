"""The forms of the analyses: which ones each disease gets, and the options of each."""

from dataclasses import replace

from atalaia.core.language import _, shown
from atalaia.scan.settings import MAX_REPLICATES
from atalaia.settings.editing import Changes
from atalaia.settings.methods import PRESETS, STUDY, Method
from atalaia.settings.model import Nightly, Settings
from atalaia.web.pages.settings.disease_forms import new_short_name, short_name_field
from atalaia.web.pages.settings.fields import Edit, FieldGroup, SettingField, SettingsForm
from atalaia.web.pages.settings.window_fields import (
    finding_fields,
    read_risks,
    risk_field,
    stratum_fields,
    window_fields,
)


def analyses_form(settings: Settings) -> SettingsForm:
    titles = _titles(settings)
    chosen = [
        SettingField(
            f"nightly.analyses.{name}",
            shown(settings.definitions[name].title),
            value=list(settings.methods(name)),
            kind="ticks",
            choices=titles,
            required=True,
        )
        for name in settings.nightly.watch
    ]

    def changes(edit: Edit) -> Changes:
        """The first analysis is the one that pages open on, so the old order is kept."""
        found = dict(edit.changed)
        for name, field in zip(settings.nightly.watch, chosen, strict=True):
            if field.name in found:
                ticked = edit.items(field.name)
                in_order = dict.fromkeys([*settings.methods(name), *ticked])
                kept = [one for one in in_order if one in ticked]
                found[field.name] = sorted(
                    kept, key=lambda one: not settings.method(one).makes_zones
                )
        return found

    about = _(
        "“Cases against controls” needs citizens' reports or negative tests. "
        "“Emerging clusters” needs only official cases, best with a year of them."
    )
    groups = [
        FieldGroup(_("The analyses of each disease"), chosen, about),
        FieldGroup(
            _("Cases against controls"),
            _in_section("nightly", settings.nightly, _scan_fields()),
            _("Other analyses use these options too, unless they have their own."),
        ),
    ]
    links = {
        f"/settings/analysis?name={name}": _("Change “{title}”", title=title)
        for name, title in titles.items()
    }
    links["/settings/analysis"] = _("Add an analysis of your own")
    return SettingsForm(_("Analyses"), groups, changes, links)


def new_analysis_form(settings: Settings) -> SettingsForm:
    key = short_name_field(_("It names the analysis in files and addresses."))
    presets = {name: title for name, title in _titles(settings).items() if name in PRESETS}
    fields = [
        SettingField("title", _("Title"), required=True, longest=80),
        key,
        SettingField("preset", _("Start from"), value=STUDY, choices=presets),
    ]

    def changes(edit: Edit) -> Changes:
        name = new_short_name(key, edit, settings.analysis_names)
        return {f"analyses.{name}": {one: edit.values[one] for one in ("preset", "title")}}

    return SettingsForm(
        _("Add an analysis of your own"),
        [FieldGroup("", fields, _("Its options come on the next page."))],
        changes,
        then=lambda edit: f"/settings/analysis?name={edit.values['key']}&saved",
    )


def analysis_form(settings: Settings, name: str) -> SettingsForm:
    method, section = settings.method(name), f"analyses.{name}"
    models = {
        "bernoulli": _("Bernoulli: cases against controls"),
        "poisson": _("Poisson: cases against residents"),
        "permutation": _("Permutation: cases against their own past"),
        "ordinal": _("Ordinal: more or less severe cases"),
        "multinomial": _("Multinomial: any other mix of severity"),
        "normal": _("Normal: longer or shorter delays"),
    }
    times = {
        "prospective": _("Clusters that are still active"),
        "retrospective": _("Clusters at any time"),
    }
    # An empty field means the preset's value, so a preset that scans time cannot be told not to.
    if "time" not in PRESETS.get(name, {}) | PRESETS[method.preset]:
        times = {"": _("Space only"), **times}
    scan = [SettingField("model", _("Model"), choices=models), *_scan_fields()]
    if method.drops:
        scan = [one for one in scan if one.name in ("window_days", "replicates")]
        scan.append(
            SettingField(
                "max_risk",
                _("Largest share of the usual count"),
                high=1,
                whole=False,
                hint=_("With 0.5, only a drop to half or less is told."),
            )
        )
    if name not in PRESETS:
        scan.insert(0, SettingField("title", _("Title"), required=True, longest=80))
    over_time = [
        SettingField("time", _("Scan over time"), choices=times),
        SettingField("min_days", _("Shortest cluster, in days"), low=1, high=3660),
        SettingField("max_days", _("Longest cluster, in days"), low=1, high=3660),
        SettingField("lag_days", _("Last days to leave out"), high=3660),
        SettingField("min_cases", _("Fewest cases in a cluster"), low=2, high=10**9),
        SettingField(
            "recurrence_days",
            _("Recurrence interval for a signal, in days"),
            high=MAX_REPLICATES + 1,
            whole=False,
        ),
        SettingField("adjust_weekday", _("Adjust for the day of the week"), kind="switch"),
        SettingField("count_discarded", _("Count discarded notifications too"), kind="switch"),
    ]
    if method.drops:
        over_time = [one for one in over_time if one.name.endswith("_days")]
    else:
        over_time += stratum_fields()
    groups = [
        FieldGroup(
            "", _in_section(section, method, scan), _("An empty field takes its usual value.")
        ),
        FieldGroup(_("Space and time"), _in_section(section, method, over_time)),
    ]
    risks = risk_field(f"{section}.known_risks", method.known_risks)
    if method.drops != "units":
        groups.append(FieldGroup(_("Windows"), _in_section(section, method, window_fields())))
    if not method.drops:
        fields = [*_in_section(section, method, finding_fields()), risks]
        groups.append(FieldGroup(_("What is scanned"), fields))
    label = _("Go back to the usual options") if name in PRESETS else _("Remove this analysis")
    remove = SettingField("remove", label, kind="switch")
    if name in settings.analyses:
        groups.append(FieldGroup("", [remove]))

    def changes(edit: Edit) -> Changes:
        if not edit.values.get("remove"):
            if text := edit.changed.get(risks.name):
                return {**edit.changed, risks.name: read_risks(risks, str(text))}
            return edit.changed
        if name not in PRESETS and any(name in one for one in settings.nightly.analyses.values()):
            raise remove.refusal(_("A disease still uses it. Untick it there first."))
        return {section: None}

    title = _titles(settings)[name]
    return SettingsForm(title, groups, changes, then=lambda _edit: "/settings/analyses?saved")


def _titles(settings: Settings) -> dict[str, str]:
    usual = {
        STUDY: _("Cases against controls"),
        "nyc": _("Emerging clusters"),
        "area_drops": _("Areas whose reports drop"),
        "unit_drops": _("Units whose reports drop"),
    }
    return {
        name: usual.get(name) or shown(settings.method(name).title) or name
        for name in settings.analysis_names
    }


def _scan_fields() -> list[SettingField]:
    comparisons = {
        "official": _("Official cases"),
        "official_and_symptomatic": _("Official cases and ill participants"),
        "tests": _("Positive tests, against negative ones"),
    }
    return [
        SettingField("comparison", _("Who is a case"), choices=comparisons),
        SettingField("window_days", _("Days scanned"), low=1, high=3660),
        SettingField(
            "max_share",
            _("Largest share of people in a cluster"),
            high=1,
            whole=False,
            hint=_("From 0 to 1."),
        ),
        SettingField(
            "max_radius_m", _("Largest radius, in metres"), low=1, high=10**7, whole=False
        ),
        SettingField("alpha", _("Largest p-value of a signal"), high=1, whole=False),
        SettingField("replicates", _("Replicates"), low=1, high=MAX_REPLICATES),
    ]


def _in_section(
    section: str, values: Nightly | Method, fields: list[SettingField]
) -> list[SettingField]:
    return [
        replace(one, name=f"{section}.{one.name}", value=getattr(values, one.name))
        for one in fields
    ]
