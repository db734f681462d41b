"""Which of a file's columns is which of ours."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.core.systems import is_profile_file
from atalaia.ingest.headers import (
    TRANSLATIONS,
    likely_case_number,
    loose_name,
    possible_case_number,
)
from atalaia.ingest.headers import column_name as column_name
from atalaia.ingest.places.position_headers import likely_position
from atalaia.ingest.profile_columns import (
    DATES,
    PLACES,
    Found,
    HeaderIndex,
    numbered,
    split_position,
)
from atalaia.ingest.profiles import PROFILES, SINAN, Profile
from atalaia.ingest.reading import Reading
from atalaia.ingest.spare_headers import SPARE_HEADERS, spare_columns
from atalaia.ingest.values.text import as_text, quoted, squeezed, suggestion

# Each is taken only where no header has our own name, and the first that is there wins. None
# stands for id or participant: a file loaded before would have its people stored a second time.
_SYNONYMS = {
    "lon": "nulongitude nulong vllongitude",
    "lat": "nulatitude nulat vllatitude",
    "cases": "casecount numbercases numerocasos ncasos nocasos newcases casosnovos novoscasos",
    "tested": "peopletested tests testes testesrealizados",
    "positive": "peoplepositive positives testespositivos",
    "population": "pop habitantes residents populacaoresidente",
    "onset": "onsetdate dateonset symptomonset dtsinpri datainiciosintomas iniciosintomas "
    "dataprimeirossintomas datasintomas",
    "notified": "notificationdate datenotification reportdate dtnotific datanotificacao",
    "settled": "closingdate dateclosed dtencerra dataencerramento",
    "neighbourhood": "neighborhood nmbairro nobairro bairroresidencia bairro nomebairro",
    "postcode": "postalcode zip zipcode cep nucep",
    "municipality": "municipioibge ibge ibgeid ibgecode codigoibge codibge comunres idmnresi "
    "municipioresidencia municipio city cidade",
    "status": "classification finalclassification classificacaofinal classificacao",
    "result": "testresult resultadoteste resultadoexame",
    "capacity": "capacidade",
    "year": "ano",
    "zone": "zona",
    "site": "local unidade unit",
    "plan": "plano",
    "sensitivity": "sensibilidade",
    "specificity": "especificidade",
    "prevalence": "prevalencia",
    "low": "lower inferior limiteinferior",
    "high": "upper superior limitesuperior",
    "elderly": "idosos",
    "origin": "from origem",
    "destination": "to destino",
    "trips": "viagens flow fluxo",
}
# Columns that only some readers ask for.
_OTHERS = (
    "id x y area syndrome age_band contact_with_case sought_care elderly_at_home alias cnes "
    "classi_fin notifier disease deleted progress"
)
# These add detail to a row. They have no say in how the rest of the file is understood, and a fault
# in one of them refuses nothing. Where a table has both, "deaths" is the running total.
_DETAILS = {
    "entered": "entered entrydate dateentry dateentered dtdigita datadigitacao",
    "notifying_unit": "notifyingunit reportingunit unidadenotificadora unidadenotificacao "
    "counidadenotificacao cnesnotificador couninot idunidade cnes",
    "severe": "severe severecases grave graves casosgraves",
    "dead": "dead newdeaths obitosnovos novosobitos deaths death obito obitos",
    "diagnosis": "agravo doenca idagravo nmagravo nomeagravo enfermedad nombreevento arbovirose "
    "diagnosis diagnostico pathogen patogeno virus cid cid10 icd10 cidprincipal codcid diagprinc",
    "street": "street streetname logradouro nmlogrado nmlogradouro nomelogradouro "
    "logradouroresidencia rua nomerua",
    "number": "housenumber streetnumber nunumero numeroousnparasemnumero numeroresidencia "
    "numerocasa numeroendereco numero number num nro",
    "address": "address fulladdress homeaddress endereco enderecocompleto enderecoresidencia "
    "enderecoresidencial enderecopaciente",
}
KNOWN_COLUMNS = frozenset({*_OTHERS.split(), *TRANSLATIONS.values(), *_SYNONYMS})
# Among the extra columns, this says that a population named by the user may be the polygons'.
OR_IN_POLYGONS = "population_or_in_polygons"
_FAMILIAR = SPARE_HEADERS.union(" ".join(_SYNONYMS.values()).split()) | {
    loose_name(column_name(header))
    for profile in PROFILES.values()
    for name, headers in profile.columns.items()
    for header in headers
    if name not in _DETAILS and (profile.recognised_by or name != "id")
}
# Only a profile gives these.
_OF_PROFILES = ("second_status", "second_result")
# An export's classification still says who is a case when the user names it as one of these.
_SHARING = ("value", "data_set")
_OF_GROUPS = ("status", "result", "neighbourhood", *DATES)


@dataclass(frozen=True)
class Layout:
    """A file's headers, and the positions that bear each of our names: one, unless they clash.

    `details` are those of the names that the file can be read without. `system` is what exported
    the file. It is also the `profile` where the file is that system's own list of notifications.
    """

    headers: tuple[str, ...]
    found: dict[str, list[int]]
    profile: Profile | None
    ignored: frozenset[int]
    details: frozenset[str] = frozenset()
    system: Profile | None = None

    @property
    def essential(self) -> list[list[int]]:
        """The positions of all our columns but the details."""
        return [at for name, at in self.found.items() if name not in self.details]


@dataclass(frozen=True)
class Wanted:
    """What to look for in a header row. `extra` are further columns, such as the areas' key."""

    reading: Reading
    extra: Collection[str] = ()

    def score(self, cells: Sequence[object]) -> int:
        """How many of a row's cells could be headers that we know."""
        theirs = [*self.extra, *self.reading.columns.values()]
        theirs += [one for each in (self._asked.needed if self._asked else ()) for one in each]
        named = set(map(column_name, theirs))
        names = {column_name(cell) for cell in cells if isinstance(cell, str) and len(cell) < 100}
        return sum(n in KNOWN_COLUMNS or n in named or loose_name(n) in _FAMILIAR for n in names)

    @cached_property
    def _asked(self) -> Profile | None:
        """The profile that the user chose."""
        if (given := self.reading.profile) is None or not is_profile_file(given):
            return PROFILES.get(str(given))
        from atalaia.ingest.profile_file import read_profile

        return read_profile(given, {*KNOWN_COLUMNS, *_DETAILS, *_OF_PROFILES, "position"})

    def layout(self, source: str, cells: Sequence[object]) -> Layout:
        """The user's choice first, then the profile's, our own names, and their synonyms."""
        headers = tuple(map(as_text, cells))
        names = list(map(column_name, headers))
        unwanted = set(map(column_name, self.reading.ignore))
        for header in self.reading.ignore:
            if column_name(header) not in names:
                raise _no_column(source, header, headers)
        ignored = frozenset(position for position, name in enumerate(names) if name in unwanted)
        named = _positions(names, ignored)
        chosen = self._chosen(source, headers, named)
        taken = {position for positions in chosen.values() for position in positions}

        index = HeaderIndex(headers, ignored)
        system, is_sure = self._asked, True
        if self.reading.profile is None:
            system, is_sure = index.recognise(has_date="date" in named)
        if system:
            waived = [tuple(system.columns[name]) for name in chosen if name in system.columns]
            HeaderIndex(headers, ()).check(source, system, waived)
            ignored |= index.ignored(system) - taken
        found = self._usual(names, ignored | taken)
        found |= {name: named[name] for name in map(column_name, self.extra) if name in named}
        own = index.columns(system, taken) if system else {}
        if system and (shared := {at for name in _SHARING for at in chosen.get(name, ())}):
            status = index.columns(system, taken - shared).get("status")
            own |= {"status": status} if status else {}
        if "result" in chosen:
            own = {name: at for name, at in own.items() if "result" not in name}
        if system and not is_sure:
            is_sure = not system.any_form and (found | chosen).keys().isdisjoint(DATES)
            own |= self._of_form(system, headers, ignored | taken, found | chosen)
            own = _gaps(own, found | chosen, is_sure)
        elif system:
            own = self._of_form(system, headers, ignored | taken, found | own | chosen) | own
        found |= {name: at for name, at in own.items() if name not in _DETAILS} | chosen
        found = {name: at for name, at in found.items() if at}
        if found.get("tested") in [own[name] for name in numbered("result", own)]:
            del found["tested"]  # e-SUS Notifica's "testes" lists one person's tests

        loose = _positions(list(map(loose_name, names)), ignored | taken)
        details = {name: _first(loose, words) for name, words in _DETAILS.items()}
        details |= {n: at for n, at in own.items() if n in _DETAILS and not details[n]}
        details["diagnosis"] = [] if "disease" in found else details["diagnosis"]
        details |= {"record": found.pop("record", [])} if "record" in own else {}
        if self.reading.profile != "none":
            details |= index.marks("withdrawn", system.withdrawn if system else {})
            duplicates = {**SINAN.duplicates, **(system.duplicates if system else {})}
            details |= index.marks("duplicate", duplicates)
        used = ignored.union(*found.values(), details.get("record", ()))
        if not (system and system.id_prefix and "id" in found):
            details["case_number"] = likely_case_number(names, used) or (
                [] if system else possible_case_number(names, used)
            )
        details = {name: at for name, at in details.items() if len(at) == 1 and name not in found}
        if not {"lon", "lat", "x", "y", "position"} & found.keys():
            details |= {"position": at} if (at := likely_position(names, used)) else {}
        unread = _positions(list(map(loose_name, names)), used | taken)
        found |= spare_columns(unread, found | details, list(map(column_name, self.extra)))
        profile = system if system and is_sure and not system.any_form else None
        return Layout(headers, found | details, profile, ignored, frozenset(details), system)

    def _usual(self, names: Sequence[str], unread: Collection[int]) -> Found:
        """The columns that have our own names, or their synonyms."""
        loose = _positions(list(map(loose_name, names)), unread)
        found = {n: _first(loose, f"{squeezed(n)} {words}") for n, words in _SYNONYMS.items()}
        found |= {n: at for n, at in _positions(names, unread).items() if n in KNOWN_COLUMNS}
        if found.get("date") and "notified" not in self.extra:
            found["notified"] = []
        return {name: at for name, at in found.items() if at}

    def _of_form(
        self, system: Profile, headers: Sequence[str], unread: Collection[int], found: Found
    ) -> Found:
        """A form's position, and its questions whose headers begin with the name of their group."""
        if system.group_mark is None:
            return {}
        names = [column_name(header.rpartition(system.group_mark)[2]) for header in headers]
        asked = {n: at for n, at in self._usual(names, unread).items() if n in _OF_GROUPS}
        if position := split_position(headers, unread):
            asked.pop("neighbourhood", None)
        return _gaps({n: at for n, at in asked.items() if n not in found} | position, found, False)

    def _chosen(
        self, source: str, headers: tuple[str, ...], named: dict[str, list[int]]
    ) -> dict[str, list[int]]:
        chosen = {}
        ours = KNOWN_COLUMNS | {*_DETAILS, "position"} | set(map(column_name, self.extra))
        for name, header in self.reading.columns.items():
            if column_name(name) not in ours:
                unknown = Message(
                    "columns.not_ours",
                    "--column: Atalaia has no column {name}. Ours comes first, as in "
                    "area=NM_BAIRRO.",
                    name=quoted(name),
                )
                raise InputError(joined([unknown, suggestion(name, ours)]))
            exact = [position for position, one in enumerate(headers) if one == as_text(header)]
            positions = exact or named.get(column_name(header), [])
            if not (
                positions or (column_name(name) == "population" and OR_IN_POLYGONS in self.extra)
            ):
                raise _no_column(source, header, headers)
            chosen[column_name(name)] = positions
        return chosen


def _positions(names: Sequence[str], unread: Collection[int]) -> Found:
    found = defaultdict(list)
    for position, name in enumerate(names):
        if position not in unread:
            found[name].append(position)
    return dict(found)


def _first(loose: Found, synonyms: str) -> list[int]:
    return next((loose[one] for one in synonyms.split() if one in loose), [])


def _gaps(own: Found, found: Found, with_id: bool) -> Found:
    """What a profile may add to a file that only looks like its export.

    A stored record is known by its id, or else by its dates and its place. A file that could be
    loaded without the profile keeps those, so that nobody is stored twice. Its `record` column then
    serves only to find repeated rows.
    """
    kept = dict(own)
    for group in (DATES, PLACES):
        if not found.keys().isdisjoint(group):
            kept = {name: at for name, at in kept.items() if name not in group}
    if not with_id and (record := kept.pop("id", None)) and "id" not in found:
        kept["record"] = record
    return kept


def _no_column(source: str, header: str, headers: Sequence[str]) -> InputError:
    unknown = Message(
        "columns.not_in_file",
        "{source}: it has no column {header}.",
        source=source,
        header=quoted(header),
    )
    return InputError(joined([unknown, suggestion(header, headers)]))
