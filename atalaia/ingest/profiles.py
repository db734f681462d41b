"""What is known of one system's exports. Each profile is a TOML file, and ours are in systems/.

docs/how-to/write-a-profile.md describes each field.
"""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any, get_args

from atalaia.core.systems import ProfileName
from atalaia.ingest.reading import DateOrder

Words = Sequence[str]
Document = dict[str, Any]


@dataclass(frozen=True)
class OutcomeCodes:
    """The values of a column that stand for each outcome."""

    case: Words = ()
    control: Words = ()
    open: Words = ()
    withdrawn: Words = ()


@dataclass(frozen=True)
class DiseaseCodes(OutcomeCodes):
    """How a system writes one disease, and the statuses on that disease's form."""

    codes: Words = ()
    cut_codes: Words = ()
    confirmed_by: Words = ()
    severe: Words = ()


@dataclass(frozen=True, eq=False)
class Profile:
    """`columns` gives our names, each with the headers that it may have.

    `needed` are the lists of headers of which a file must have one. Only a user's profile has any.
    """

    name: str
    title: str
    recognised_by: Sequence[Words] = ()
    suggested_by: Sequence[Words] = ()
    id_prefix: str | None = None
    date_order: DateOrder | None = None
    any_form: bool = False
    row_per_value: bool = False
    group_mark: str | None = None
    ignore: Words = ()
    columns: Mapping[str, Words] = field(default_factory=dict)
    status: OutcomeCodes = OutcomeCodes()
    result: OutcomeCodes = OutcomeCodes()
    withdrawn: Mapping[str, Words] = field(default_factory=dict)
    duplicates: Mapping[str, Words] = field(default_factory=dict)
    diseases: Mapping[str, DiseaseCodes] = field(default_factory=dict)
    needed: Sequence[Words] = ()

    @property
    def only_classifies(self) -> bool:
        """Whether its discarded rows are notifications that were closed, and not tests."""
        return "status" in self.columns and "result" not in self.columns


def as_words(given: str | int | Sequence[str | int]) -> tuple[str, ...]:
    """
    >>> as_words("NU_NOTIFIC"), as_words([10, "D"])
    (('NU_NOTIFIC',), ('10', 'D'))
    """
    return tuple(map(str, [given] if isinstance(given, str | int) else given))


def shipped_document(name: str) -> Document:
    return tomllib.loads((files(__package__) / "systems" / f"{name}.toml").read_text("utf-8"))


def profile_of(name: str, document: Document) -> Profile:
    """The profile of a document whose form is known to be right."""

    def lists(section: Document) -> dict[str, tuple[str, ...]]:
        return {key: as_words(words) for key, words in section.items()}

    parts: Document = {"title": name, **document, "ignore": as_words(document.get("ignore", ()))}
    for key in ("recognised_by", "suggested_by"):
        parts[key] = tuple(map(as_words, document.get(key, ())))
    for key in ("columns", "withdrawn", "duplicates"):
        parts[key] = lists(document.get(key, {}))
    for key in ("status", "result"):
        parts[key] = OutcomeCodes(**lists(document.get(key, {})))
    diseases = document.get("diseases", {})
    parts["diseases"] = {key: DiseaseCodes(**lists(own)) for key, own in diseases.items()}
    return Profile(name, **parts)


# In the order in which they are tried. SIVEP-Gripe comes first, as it has some of SINAN's columns.
_NAMES = dict.fromkeys(("sivep", *get_args(ProfileName)))
PROFILES = {name: profile_of(name, shipped_document(name)) for name in _NAMES if name != "none"}
SINAN, SIVEP = PROFILES["sinan"], PROFILES["sivep"]
