"""Showing a form of settings, and saving what was changed in it.

Each field is sent back with the text that it had when the form was opened. So only what the user
changed is saved, and a change that someone else has made since is never overwritten unseen.
"""

import re
from collections.abc import Callable, Mapping, Sequence

from fastapi import Response

from atalaia.core.errors import AtalaiaError, UnavailableError, message_of
from atalaia.core.language import _, shown
from atalaia.settings.documents import SettingError
from atalaia.settings.model import Settings
from atalaia.web.api.context import context
from atalaia.web.pages.routing import see
from atalaia.web.pages.settings.fields import Edit, FieldError, SettingField, SettingsForm
from atalaia.web.pages.visits import Visit
from atalaia.workflows.alerts.trial import Delivery
from atalaia.workflows.change_settings import change_settings

MAIL_PASSWORD = "mail_password"  # among a form's changes, this one is not for the settings file

Describe = Callable[[Settings], SettingsForm]

_KEY = re.compile(r"\b[a-z]\w*(?:[._-]\w+)+|^alpha\b|\bcomparison\b")


def show(visit: Visit, describe: Describe, deliveries: Sequence[Delivery] = ()) -> Response:
    """The form is filled from the file, which may be newer than the running service's settings."""
    return _page(visit, describe(visit.city.home.settings()), {}, deliveries=deliveries)


def save(visit: Visit, describe: Describe, after: Callable[[], Response] | None = None) -> Response:
    settings = visit.city.home.settings()
    form = describe(settings)
    typed = {
        one.name: one.typed(visit.form)
        for one in form.fields
        if _opened_with(visit, one) not in (None, one.typed(visit.form))
    }
    try:
        edit = _edit(visit, form, typed)
        changes = dict(form.changes(edit))
        password = changes.pop(MAIL_PASSWORD, None)
        try:
            change_settings(
                visit.city,
                changes,
                visit.who,
                based_on=settings,
                mail_password=None if password is None else str(password),
            )
        except SettingError as error:
            raise _blamed(error, form, typed) from None
        context(visit.request).reload()
        return after() if after else see(form.then(edit) if form.then else _address(visit, "saved"))
    except UnavailableError:
        raise
    except AtalaiaError as error:
        return _page(visit, form, typed, error)


def _opened_with(visit: Visit, field: SettingField) -> str | None:
    was = visit.form.get(f"was:{field.name}")
    return None if was is None else str(was)


def _edit(visit: Visit, form: SettingsForm, typed: Mapping[str, str]) -> Edit:
    fields = [one for one in form.fields if typed.get(one.name, one.text) != one.text]
    if contested := [one for one in fields if _opened_with(visit, one) != one.text]:
        told = [
            _(
                "Since you opened this form, someone changed “{label}” to: {value}.",
                label=one.label,
                value=one.in_words,
            )
            for one in contested
        ]
        again = _("Nothing was saved. Save again to replace that with yours.")
        raise FieldError(contested[0].name, " ".join([*told, again]))
    for one in form.fields:
        if one.required and not typed.get(one.name, one.text):
            one.parse("")
    changed = {one.name: one.parse(typed[one.name]) for one in fields}
    return Edit({one.name: one.value for one in form.fields} | changed, changed)


def _blamed(error: SettingError, form: SettingsForm, typed: Mapping[str, str]) -> FieldError:
    """The fault in the form's own words, against the field that is most likely its cause."""
    fields = {one.name: one for one in form.fields}
    for name, one in fields.items():
        if f"{error.key}.".startswith(f"{name}."):
            return one.refusal(one.advice or shown(error.cause))
    labels = {name.rpartition(".")[2]: one.label for name, one in fields.items()}
    labels |= {"reports.keep_days": _("Days to keep reports"), "window_days": _("Days scanned")}

    def label(key: re.Match[str]) -> str:
        last = key[0].rpartition(".")[2].replace("-", "_")
        found = labels.get(key[0]) or labels.get(last)
        return f"“{found}”" if found else key[0]

    cause = _KEY.sub(label, re.sub(r"^analyses\.\w+: ", "", shown(error.cause)))
    mentioned = re.findall(r"\w+", shown(error.cause).replace("-", "_"))
    suspects = [name for name in typed if name.rpartition(".")[2] in mentioned]
    field = fields[next(iter([*suspects, *typed, *fields]))]
    return FieldError(field.name, cause) if field.label in cause else field.refusal(cause)


def _address(visit: Visit, *flags: str) -> str:
    """The form's own address. A name in it has been checked against the settings."""
    name = visit.request.query_params.get("name")
    query = "&".join([*([f"name={name}"] if name else []), *flags])
    return visit.request.url.path.removesuffix("/test") + (f"?{query}" if query else "")


def _page(
    visit: Visit,
    form: SettingsForm,
    typed: Mapping[str, str],
    error: AtalaiaError | None = None,
    deliveries: Sequence[Delivery] = (),
) -> Response:
    passwords = {one.name for one in form.fields if one.kind == "password"}
    return visit.page(
        "settings/form",
        422 if error else 200,
        settings=form,
        action=_address(visit),
        typed={name: text for name, text in typed.items() if name not in passwords},
        is_password_dropped=bool(passwords & set(typed)),
        at_fault=error.name if isinstance(error, FieldError) else None,
        problem=error and message_of(error),
        is_saved="saved" in visit.request.query_params or bool(deliveries),
        deliveries=deliveries,
    )
