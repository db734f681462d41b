"""Which of a file's columns is which of ours."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.places.position_headers import likely_position
from atalaia.ingest.profiles import PROFILES, Profile, recognise
from atalaia.ingest.reading import Reading
from atalaia.ingest.values.text import as_text, plain, quoted, squeezed, suggestion

_TRANSLATIONS = {
    "longitude": "lon",
    "long": "lon",
    "lng": "lon",
    "latitude": "lat",
    "casos": "cases",
    "controles": "controls",
    "populacao": "population",
    "testados": "tested",
    "positivos": "positive",
    "nome": "name",
    "data": "date",
    "sintomas": "symptoms",
    "participante": "participant",
    "resultado": "result",
}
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
    "severe": "severe severecases grave graves casosgraves",
    "dead": "dead newdeaths obitosnovos novosobitos deaths death obito obitos",
    "street": "street streetname logradouro nmlogrado nmlogradouro nomelogradouro "
    "logradouroresidencia rua nomerua",
    "number": "housenumber streetnumber nunumero numeroousnparasemnumero numeroresidencia "
    "numerocasa numeroendereco numero number num nro",
    "address": "address fulladdress homeaddress endereco enderecocompleto enderecoresidencia "
    "enderecoresidencial enderecopaciente",
}
KNOWN_COLUMNS = frozenset({*_OTHERS.split(), *_TRANSLATIONS.values(), *_SYNONYMS})
# Among the extra columns, this says that a population named by the user may be the polygons'.
OR_IN_POLYGONS = "population_or_in_polygons"
_FAMILIAR = frozenset(
    " ".join(
        [*_SYNONYMS.values(), *(" ".join(p.columns.values()) for p in PROFILES.values())]
    ).split()
)
_DBF_TYPE = re.compile(r",[CNDLM](,\d+){0,2}$")  # LibreOffice writes a DBF's DT_NOTIFIC,D


def column_name(header: object) -> str:
    """A header without its case, accents and spacing, and in English where it is one of ours.

    >>> column_name(" População ")
    'population'
    """
    name = plain(_DBF_TYPE.sub("", as_text(header)))
    return _TRANSLATIONS.get(name, name)


def _loose(name: str) -> str:
    return squeezed(re.sub(r"_(?:d[aeo]s?|of)(?=_)", "", name))


@dataclass(frozen=True)
class Layout:
    """A file's headers, and the positions that bear each of our names: one, unless they clash.

    `details` are those of the names that the file can be read without.
    """

    headers: tuple[str, ...]
    found: dict[str, list[int]]
    profile: Profile | None
    ignored: frozenset[int]
    details: frozenset[str] = frozenset()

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
        named = {column_name(one) for one in (*self.extra, *self.reading.columns.values())}
        names = {column_name(cell) for cell in cells if isinstance(cell, str) and len(cell) < 100}
        return sum(n in KNOWN_COLUMNS or n in named or _loose(n) in _FAMILIAR for n in names)

    def layout(self, source: str, cells: Sequence[object]) -> Layout:
        """The user's choice first, then the profile's, our own names, and their synonyms."""
        headers = tuple(map(as_text, cells))
        named, loose = defaultdict(list), defaultdict(list)
        names = list(map(column_name, headers))
        unwanted = set(map(column_name, self.reading.ignore))
        for header in self.reading.ignore:
            if column_name(header) not in names:
                raise _no_column(source, header, headers)
        ignored = frozenset(position for position, name in enumerate(names) if name in unwanted)
        for position, name in enumerate(names):
            if position in ignored:
                continue
            named[name].append(position)
            loose[_loose(name)].append(position)
        chosen = self._chosen(source, headers, named)
        taken = {position for positions in chosen.values() for position in positions}

        def first(synonyms: str) -> list[int]:
            free = (loose[one] for one in synonyms.split() if one in loose)
            return next((positions for positions in free if taken.isdisjoint(positions)), [])

        # An export that someone has given a plain date column is no longer the system's own.
        own = None if "date" in named else recognise(loose.keys())
        profile = PROFILES.get(self.reading.profile) if self.reading.profile else own
        found = {name: first(f"{squeezed(name)} {words}") for name, words in _SYNONYMS.items()}
        found |= {n: at for n, at in named.items() if n in KNOWN_COLUMNS and taken.isdisjoint(at)}
        if found.get("date") and "notified" not in self.extra:
            found["notified"] = []
        found |= {name: named[name] for name in map(column_name, self.extra) if name in named}
        for name, words in (profile.columns if profile else {}).items():
            found[name] = first(words) or found.get(name, [])
        found = {name: at for name, at in (found | chosen).items() if at}
        details = {name: first(words) for name, words in _DETAILS.items()}
        for name, words in (profile.details if profile else {}).items():
            details[name] = details[name] or first(words)
        details = {name: at for name, at in details.items() if len(at) == 1 and name not in found}
        if not {"lon", "lat", "x", "y", "position"} & found.keys():
            used = ignored.union(*found.values())
            details |= {"position": at} if (at := likely_position(names, used)) else {}
        return Layout(headers, found | details, profile, ignored, frozenset(details))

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


def _no_column(source: str, header: str, headers: Sequence[str]) -> InputError:
    unknown = Message(
        "columns.not_in_file",
        "{source}: it has no column {header}.",
        source=source,
        header=quoted(header),
    )
    return InputError(joined([unknown, suggestion(header, headers)]))
