"""A form of settings, described once for both showing and reading it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import time
from typing import Literal

from starlette.datastructures import FormData

from atalaia.core.errors import InputError, message_of
from atalaia.core.language import _
from atalaia.settings.editing import Changes
from atalaia.web.pages.forms import Field


class FieldError(InputError):
    """A form is refused because of the field called `name`."""

    def __init__(self, name: str, problem: str) -> None:
        super().__init__(problem)
        self.name = name


@dataclass(frozen=True)
class SettingField(Field):
    """A field whose `name` is usually a setting's key, and whose `value` is now in force.

    A "plain" field is a text, a number or a choice. A "list" is typed with commas, and "ticks"
    choose several. `advice` is said in place of the pattern that a text has failed to match.
    """

    value: object = field(default=None, kw_only=True)
    kind: Literal["plain", "time", "switch", "ticks", "list", "password"] = "plain"
    advice: str = ""

    @property
    def text(self) -> str:
        """The value as the form shows it. Ticks are sorted, since their order means nothing."""
        value = self.value
        if isinstance(value, list | tuple):
            return ", ".join(map(str, sorted(value) if self.kind == "ticks" else value))
        if isinstance(value, time):
            return value.isoformat("seconds" if value.second else "minutes")
        if self.kind == "switch":
            return "on" if value else ""
        if isinstance(value, float):
            return str(value).removesuffix(".0")
        return "" if value is None else str(value)

    @property
    def in_words(self) -> str:
        if self.kind == "switch":
            return _("ticked") if self.value else _("not ticked")
        names = self.choices or {}
        return ", ".join(names.get(one, one) for one in self.text.split(", ")) or _("empty")

    def typed(self, form: FormData) -> str:
        if self.kind == "ticks":
            return ", ".join(sorted(set(map(str, form.getlist(self.name)))))
        text = str(form.get(self.name, ""))
        return text if self.kind == "password" else text.strip()

    def parse(self, text: str) -> object:
        """An empty field gives None, which stands for the setting's default."""
        try:
            return self._parse(text)
        except InputError as error:
            raise FieldError(self.name, message_of(error)) from None

    def refusal(self, cause: str) -> FieldError:
        return FieldError(self.name, _("“{label}”: {cause}", label=self.label, cause=cause))

    def _parse(self, text: str) -> object:
        if self.kind == "switch":
            return bool(text)
        if self.kind == "password":
            if not text.isprintable():
                raise self.refusal(_("A password is one line of text."))
            return text
        if self.kind == "time":
            try:
                return time.fromisoformat(text)
            except ValueError:
                raise self.refusal(_("Write a time such as 02:00.")) from None
        if self.kind == "plain":
            return self.read({self.name: text})
        items = list(dict.fromkeys(text.replace(",", " ").replace(";", " ").split()))
        if self.required and not items:
            raise self.refusal(_("Tick at least one."))
        values = [self.read({self.name: one}) for one in items]
        return [one for one in self.choices if one in values] if self.choices else values


@dataclass(frozen=True)
class FieldGroup:
    heading: str
    fields: Sequence[SettingField]
    about: str = ""


@dataclass(frozen=True)
class Edit:
    """What a form asks for. `values` has every field, and `changed` those that the user changed."""

    values: Mapping[str, object]
    changed: Mapping[str, object]

    def items(self, name: str) -> list[str]:
        """What is ticked or listed in a field."""
        value = self.values[name]
        return [str(one) for one in value] if isinstance(value, list | tuple) else []

    def under(self, *sections: str) -> dict[str, object]:
        """The changed fields whose names are keys in these sections."""
        return {key: one for key, one in self.changed.items() if key.split(".")[0] in sections}


@dataclass(frozen=True)
class SettingsForm:
    """`changes` turns an edit into settings, and `then` says which page follows a saved one."""

    title: str
    groups: Sequence[FieldGroup]
    changes: Callable[[Edit], Changes] = lambda edit: edit.changed
    links: Mapping[str, str] = field(default_factory=dict)
    then: Callable[[Edit], str] | None = None
    test_address: str | None = None

    @property
    def fields(self) -> list[SettingField]:
        return [one for group in self.groups for one in group.fields]
