"""How a file's headers are compared with the names that we know."""

import re
from collections.abc import Collection, Sequence

from atalaia.ingest.values.text import as_text, plain, squeezed

TRANSLATIONS = {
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
_DBF_TYPE = re.compile(r",[CNDLM](,\d+){0,2}$")  # LibreOffice writes a DBF's DT_NOTIFIC,D
_NUMBER = "id|uid|uuid|number|numero|num|nro|nr|nu|no|n|code|codigo|cod|ref|identificador"
_RECORD = (
    "case|caso|notification|notificacao|notificacion|notific|notif|record|registro|ficha|sinan|"
    "submission|instance|report|epid?|linelist|requisicao"
)
_PERSON = "patient|paciente|person|pessoa|subject|individual|cidadao|client"
# A record's own number comes before a person's.
_CASE_NUMBERS = (
    re.compile(rf"(?:{_NUMBER})(?:{_RECORD})|(?:{_RECORD}|source|visual|unique)(?:{_NUMBER})"),
    re.compile(r"uuid|guid|uid|epid|protocolo|(?:numero|num|nr|nu|no|n)protocolo|eventid|idevento"),
    re.compile(rf"(?:{_NUMBER})(?:{_PERSON})|(?:{_PERSON})(?:{_NUMBER})"),
    re.compile(
        rf"(?:{_NUMBER})?(?:cpf|cns|cartaosus|prontuario|mrn|cedula|dni|curp)(?:{_PERSON})?"
    ),
    re.compile(r"identificador|identifier|ficha|registro|record|event|requisicao|folio"),
    re.compile(r"trackedentity(?:instance)?"),
)
_ANY_NUMBER = re.compile(r"id|uid|codigo|cod|code|chave|clave|documento|document|consecutivo")
# People share these numbers.
_SHARED = re.compile(
    r"house\w*|hh|home|hogar|famil\w+|domicilio|casa|imovel|vivienda|area|bairro|barrio|setor"
    r"|mun\w*|ibge|postal|zip|unidade?|unit|cnes|site|place|location|local|contact|surto|outbreak"
)


def column_name(header: object) -> str:
    """A header without its case, accents and spacing, and in English where it is one of ours.

    >>> column_name(" População ")
    'population'
    """
    name = plain(_DBF_TYPE.sub("", as_text(header)))
    return TRANSLATIONS.get(name, name)


def loose_name(name: str) -> str:
    """A column's name without punctuation, and without "de", "da" and "of"."""
    return squeezed(re.sub(r"_(?:d[aeo]s?|of)(?=_)", "", name))


def header_key(header: str) -> str:
    """As `loose_name`, but a form server's own column keeps the "_" that marks it.

    >>> header_key("Município da Notificação"), header_key("_status"), header_key("Teste 1")
    ('municipionotificacao', '_status', 'teste1')
    """
    name = column_name(header)
    return "_" * name.startswith("_") + loose_name(name)


def likely_case_number(names: Sequence[str], taken: Collection[int]) -> list[int]:
    """The place of the header that most likely numbers the cases, of those not `taken`.

    >>> likely_case_number(["household_id", "cpf", "nº_da_notificacao"], ())
    [2]
    """
    loose = {at: loose_name(name[:100]) for at, name in enumerate(names) if at not in taken}
    found = (at for one in _CASE_NUMBERS for at, name in loose.items() if one.fullmatch(name))
    return [] if (first := next(found, None)) is None else [first]


def possible_case_number(names: Sequence[str], taken: Collection[int]) -> list[int]:
    """The same for a header that numbers something, and does not say what.

    >>> possible_case_number(["household_id", "cod_bairro", "id_atendimento"], ())
    [2]
    """
    for at, name in enumerate(names):
        words = re.split(r"[\W_]+", name[:100])
        is_number = any(map(_ANY_NUMBER.fullmatch, words)) or re.fullmatch(_PERSON, name)
        if is_number and at not in taken and not any(map(_SHARED.fullmatch, words)):
            return [at]
    return []
