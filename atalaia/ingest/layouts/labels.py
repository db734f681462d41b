"""What the label of a row or a column says, in a table of counts."""

import re

from atalaia.ingest.values.text import plain, squeezed

_CODED = re.compile(r"(\d+)(?:\s+-\s+|\s+|-)([^\W\d_].*)")
_STATE = re.compile(
    r"\s*(?:\(|- )(?:A[CLMP]|BA|CE|DF|ES|GO|M[AGST]|P[ABEIR]|R[JNORS]|S[CEP]|TO)\)?$"
)
_TOTAL = re.compile(r"(?:grand|sub)?total(?:geral|general)?|totais|soma|acumulado")
_UNKNOWN = re.compile(
    r"\d*(?:(?:municipio|bairro|distrito)?ign(?:orad[oa]\w*|(?:ou)?(?:em)?branco|exterior)?"
    r"|(?:em)?branco(?:ign\w*)?|nao(?:informad|classificad|preenchid)[oa]s?|seminformacao"
    r"|vazio|blank|unknown|unassigned|exterior)"
)
_NO_TOWN = re.compile(r"\d\d0{4,5}")  # a state's code, followed by zeros
_PLACE = re.compile(
    r"(?:^|_)(?:munic|bairro|distr|regi|macrorr|microrr|capital|uf(?:_|$)|unidade_da_fed|area"
    r"|cidade|city|neighbo|county|localidade|rotulos_de_linha|row_labels)"
)


def code_and_name(label: str) -> tuple[str, str]:
    """The two parts of a place's label. The name loses its state.

    >>> code_and_name("261160 RECIFE"), code_and_name("Recife (PE)")
    (('261160', 'RECIFE'), ('', 'Recife'))
    """
    found = _CODED.fullmatch(label := _STATE.sub("", label.lstrip(". ")))
    return (found[1], found[2]) if found else ("", label)


def is_town(label: str) -> bool:
    """Whether it is a municipality's code, followed by its name."""
    return len(code_and_name(label)[0]) in (6, 7)


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(squeezed(label)))


def is_unknown(label: str) -> bool:
    """Whether it stands for the cases whose place or period was not recorded.

    >>> [is_unknown(one) for one in ("MUNICIPIO IGNORADO - PE", "Em branco/ign", "Rio Branco")]
    [True, True, False]
    """
    return bool(_UNKNOWN.fullmatch(squeezed(label)) or _NO_TOWN.fullmatch(code_and_name(label)[0]))


def names_places(header: str) -> bool:
    """Whether a header is one that TabNet, SIDRA or a pivot table puts over places."""
    return bool(_PLACE.search(plain(header)))


def depth(label: str) -> int:
    """TabNet sets each part of a region under it, behind dots."""
    return len(label) - len(label.lstrip("."))
