"""The forms of the diseases that are watched, and of a city's own case definition."""

import re
from collections.abc import Container, Iterator

from atalaia.core.language import _, shown
from atalaia.settings.editing import Changes
from atalaia.settings.model import Settings
from atalaia.settings.syndromes import PRESETS, Criterion
from atalaia.web.pages.citizen import symptom_names
from atalaia.web.pages.settings.fields import Edit, FieldGroup, SettingField, SettingsForm


def diseases_form(settings: Settings) -> SettingsForm:
    nightly = settings.nightly
    titles = {name: shown(one.title) for name, one in settings.definitions.items()}
    watch = SettingField(
        "nightly.watch",
        _("Diseases to watch"),
        value=nightly.watch,
        kind="ticks",
        choices=titles,
        required=True,
        hint=_(
            "A disease that you add gets the main disease's analyses, from the next run on. "
            "The records of a disease that you stop watching are kept."
        ),
    )
    main = SettingField(
        "main",
        _("Main disease"),
        value=nightly.watch[0],
        choices=titles,
        required=True,
        hint=_(
            "Cases that name no disease and no symptoms count as this one, "
            "even those that are already loaded."
        ),
    )

    def changes(edit: Edit) -> Changes:
        first, ticked = str(edit.values["main"]), edit.items(watch.name)
        if first not in ticked:
            raise main.refusal(_("Choose one of the diseases that are ticked."))
        names = list(
            dict.fromkeys(one for one in (first, *nightly.watch, *ticked) if one in ticked)
        )
        dropped = {f"nightly.analyses.{one}": None for one in nightly.analyses if one not in names}
        usual = nightly.analyses.get(nightly.watch[0])
        added = {f"nightly.analyses.{one}": usual for one in names if one not in nightly.watch}
        return {watch.name: names, **dropped, **added}

    links = {
        f"/settings/definition?name={name}": _("Change “{title}”", title=titles[name])
        for name in settings.syndromes
    }
    links["/settings/definition"] = _("Write a case definition of your own")
    return SettingsForm(_("Diseases"), [FieldGroup("", [watch, main])], changes, links)


def short_name_field(hint: str) -> SettingField:
    return SettingField("key", _("Short name"), required=True, longest=40, hint=hint)


def new_short_name(field: SettingField, edit: Edit, taken: Container[str]) -> str:
    name = str(edit.values[field.name])
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise field.refusal(
            _("Use small letters without accents, digits and _, and begin with a letter.")
        )
    if name in taken:
        raise field.refusal(_("That name is already in use."))
    return name


def definition_form(settings: Settings, name: str | None) -> SettingsForm:
    """The form of the definition called `name`, or of a new one."""
    own = settings.syndromes[name] if name else None
    criteria = own.criteria if own else ()
    key = short_name_field(_("The name by which files and feeds call it, such as oropouche."))
    title = SettingField(
        "title", _("Title"), value=own and shown(own.title), required=True, longest=80
    )
    diseases = {
        "": _("None of these"),
        "covid_19": _("COVID-19"),
        "influenza": _("Influenza"),
        **{one: shown(PRESETS[one].title) for one in ("dengue", "chikungunya", "zika")},
    }
    disease = SettingField(
        "disease",
        _("It spreads like"),
        value=own and own.disease and own.disease.preset,
        choices=diseases,
        hint=_("This supplies the serial interval and the infectious days."),
    )
    count = max(2, len(criteria) + 1)
    parts = [
        _criterion_group(settings, n, criteria[n] if n < len(criteria) else None)
        for n in range(count)
    ]
    remove = SettingField("remove", _("Remove this definition"), kind="switch")

    def changes(edit: Edit) -> Changes:
        section = f"syndromes.{name or new_short_name(key, edit, settings.definitions)}"
        if edit.values.get("remove"):
            if name not in PRESETS and name in (*settings.nightly.watch, settings.risk.syndrome):
                raise remove.refusal(_("It is in use. Stop watching it first."))
            return {section: None}
        found: dict[str, object] = {}
        if "title" in edit.changed:
            found[f"{section}.title"] = edit.values["title"]
        if any(one.name in edit.changed for part in parts for one in part.fields):
            found[f"{section}.criteria"] = list(_criteria(edit, parts, criteria))
        if "disease" in edit.changed:
            preset = edit.values["disease"]
            found[f"{section}.disease.preset" if preset else f"{section}.disease"] = preset
        return found

    about = _("A person is a case if every condition holds. Leave a condition empty to omit it.")
    groups = [FieldGroup("", [title, disease, remove] if name else [title, key, disease], about)]
    return SettingsForm(
        _("Case definition"),
        [*groups, *parts],
        changes,
        then=lambda _edit: "/settings/diseases?saved",
    )


def _criterion_group(settings: Settings, at: int, criterion: Criterion | None) -> FieldGroup:
    names = symptom_names(settings)
    least = SettingField(
        f"least{at}",
        _("Symptoms needed in condition {n}", n=at + 1),
        value=criterion.at_least if criterion else 1,
        low=1,
        high=len(names),
        required=True,
    )
    symptoms = SettingField(
        f"of{at}",
        _("Symptoms of condition {n}", n=at + 1),
        value=criterion.of if criterion else (),
        kind="ticks",
        choices=names,
        required=at == 0,
    )
    return FieldGroup(_("Condition {n}", n=at + 1), [least, symptoms])


def _criteria(
    edit: Edit, parts: list[FieldGroup], old: tuple[Criterion, ...]
) -> Iterator[dict[str, object]]:
    """The form does not show `count_once`, so it keeps what is still ticked of each such group."""
    for at, part in enumerate(parts):
        least, symptoms = part.fields
        if not (ticked := edit.items(symptoms.name)):
            continue
        groups = old[at].count_once if at < len(old) else ()
        kept = [left for group in groups if len(left := [s for s in group if s in ticked]) > 1]
        needed = int(str(edit.values[least.name]))
        if needed > len(ticked) - sum(len(group) - 1 for group in kept):
            raise least.refusal(_("That is more than the symptoms that are ticked."))
        yield {"at_least": needed, "of": ticked, "count_once": kept or None}
