"""A profile that a user wrote, checked before any row is read."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated, Literal, NoReturn

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.profiles import PROFILES, Document, Profile, profile_of, shipped_document
from atalaia.ingest.reading import DateOrder, File
from atalaia.ingest.records.codes import code_of
from atalaia.ingest.values.text import quoted, suggestion
from atalaia.settings.documents import SettingError, parse_toml

_MOST_BYTES = 200_000
_OUTCOMES = ("case", "control", "open", "withdrawn")
_QUOTES = Message(
    "profile_file.quotes",
    'Put each header and each value in straight quotes, as in "Situação" = ["Cancelado"]. '
    "The curved quotes of a word processor do not serve.",
)
_AT_THE_TOP = Message(
    "profile_file.at_the_top",
    "move this line to the top of the file, above the first name in brackets.",
)


def _texts(given: object) -> list[str]:
    each = given if isinstance(given, list) else [given]
    if not all(isinstance(one, str | int) and str(one).strip() for one in each):
        raise ValueError(
            Message("profile_file.not_words", 'it takes texts in quotes, such as ["10", "11"]')
        )
    return list(map(str, each))


_Words = Annotated[list[str], BeforeValidator(_texts)]


class _ProfileSection(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _OutcomeSection(_ProfileSection):
    case: _Words = []
    control: _Words = []
    open: _Words = []
    withdrawn: _Words = []


class _DiseaseSection(_OutcomeSection):
    codes: _Words = []
    cut_codes: _Words = []
    confirmed_by: _Words = []
    severe: _Words = []


class _ProfileDocument(_ProfileSection):
    title: str = Field(default="", min_length=1, max_length=60)
    based_on: str | None = None
    recognised_by: list[_Words] = []
    suggested_by: list[_Words] = []
    id_prefix: str | None = None
    date_order: DateOrder | None = None
    any_form: bool = False
    row_per_value: bool = False
    group_mark: Literal["/", "-", ".", ":"] | None = None
    ignore: _Words = []
    columns: dict[str, _Words] = {}
    status: _OutcomeSection = _OutcomeSection()
    result: _OutcomeSection = _OutcomeSection()
    withdrawn: dict[str, _Words] = {}
    duplicates: dict[str, _Words] = {}
    diseases: dict[str, _DiseaseSection] = {}


def read_profile(file: File, ours: Collection[str]) -> Profile:
    """`ours` are the names that its [columns] may have."""
    path = Path(file)
    own = _parsed(path)
    if not own.keys() - {"title"}:
        _refuse(path, "", Message("profile_file.empty", "it says nothing about a file."))
    for name in own.get("columns", ()):
        if name not in ours:
            unknown = Message(
                "profile_file.not_ours",
                'Atalaia has no such column. Ours comes first, as in neighbourhood = "NM_BAIRRO".',
            )
            _refuse(path, f"columns.{name}", joined([unknown, suggestion(name, ours)]))
    for name in own.get("diseases", ()):
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
            rule = Message(
                "profile_file.disease_name",
                "write the name in small letters, digits and _, as in yellow_fever.",
            )
            _refuse(path, f"diseases.{name}", rule)
    base = own.pop("based_on", None)
    if base is not None and base not in PROFILES:
        known = Message(
            "profile_file.base", "it must be one of {names}.", names=", ".join(PROFILES)
        )
        _refuse(path, "based_on", known)
    whole = _merged(shipped_document(base) if base else {}, own)
    _check_clashes(path, whole)
    needed = [*own.get("columns", {}).values()]
    needed += [[header] for key in ("withdrawn", "duplicates") for header in own.get(key, ())]
    return profile_of(path.name, whole | {"needed": list(filter(None, needed))})


def _parsed(path: Path) -> Document:
    text = _text(path)
    try:
        own = parse_toml(_ProfileDocument, text, path.name).model_dump(exclude_unset=True)
    except InputError as error:
        if re.search(r"(Invalid (value|statement)|Expected '=').*\(at ", str(error)):
            raise InputError(joined([error.args[0], _QUOTES])) from None
        raise
    for section in ("columns", "withdrawn", "duplicates"):
        for key in own.get(section, {}).keys() & {"ignore", "date_order", "based_on"}:
            _refuse(path, f"{section}.{key}", _AT_THE_TOP)
    return own


def _text(path: Path) -> str:
    try:
        with path.open("rb") as opened:
            content = opened.read(_MOST_BYTES + 1)
    except (OSError, ValueError):
        raise InputError(
            Message(
                "profile_file.unreadable",
                "The profile {path} cannot be read. Check that the file is there.",
                path=str(path),
            )
        ) from None
    if len(content) > _MOST_BYTES:
        _refuse(path, "", Message("profile_file.too_large", "it is too large to be a profile."))
    # Notepad saves in any of these.
    try:
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _merged(base: Document, own: Document) -> Document:
    return base | {
        key: _merged(base.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in own.items()
    }


def _check_clashes(path: Path, whole: Document) -> None:
    diseases = whole.get("diseases", {})
    sections = {key: whole.get(key, {}) for key in ("status", "result")}
    for key, section in (sections | {f"diseases.{n}": own for n, own in diseases.items()}).items():
        _check_once(path, key, [(name, section.get(name, ())) for name in _OUTCOMES])
    _check_once(path, "diseases", [(name, own.get("codes", ())) for name, own in diseases.items()])


def _check_once(path: Path, key: str, lists: Iterable[tuple[str, Iterable[str]]]) -> None:
    meanings: dict[str, str] = {}
    for name, words in lists:
        for word in words:
            if (first := meanings.setdefault(code_of(str(word)), name)) != name:
                clash = Message(
                    "profile_file.clash",
                    "{value} is in both {first} and {second}.",
                    value=quoted(word),
                    first=first,
                    second=name,
                )
                _refuse(path, key, clash)


def _refuse(path: Path, key: str, cause: Message) -> NoReturn:
    raise SettingError(path.name, key, cause)
