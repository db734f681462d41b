"""Sites as a file lists them, and how a restricted unit is known by its name."""

import re
import unicodedata
from dataclasses import dataclass

from atalaia.plan.model import Site

LONGEST_ADDRESS = 200

# Whole words, without accents. A rank or a bare "militar" is not here, as Brazil names many
# ordinary units and streets after them. Nor is "case", the initials of a kind of juvenile centre.
_RESTRICTED = re.compile(
    r"\b(?:pris(?:ao|oes|ional|ionais)|presidios?|penitenciari[ao]s?|penal|penais|carcerari[ao]"
    r"|cadeia|detencao|custodia e tratamento|(?:casa|centro|hospital) de custodia|ressocializacao"
    r"|socio ?educa(?:tiv[ao]s?|cao)|internacao provisoria|fundacao casa|funase|cenip|degase"
    r"|cotel|eabp|quartel|batalhao|regimento|exercito|aeronautica|base (?:aerea|naval|militar)"
    r"|(?:policia|hospital|posto medico|policlinica) (?:militar|naval|de guarnicao)"
    r"|prisons?|jails?|gaol|penitentiary|correctional|corrections|detention|remand|hmp"
    r"|young offenders?|juvenile (?:hall|justice)|barracks|garrison|military"
    r"|(?:army|naval|navy|air force|air) (?:base|hospital|clinic))\b"
)


@dataclass(frozen=True)
class ListedSite(Site):
    """`stated` names those of `address`, `testing` and `public` that the file itself gives."""

    stated: frozenset[str] = frozenset()


def is_restricted(name: str) -> bool:
    """Whether a name is that of a unit which the public cannot enter.

    >>> is_restricted("AMBULATORIO_PRESÍDIO_CENTRAL"), is_restricted("UBS Presidente Vargas")
    (True, False)
    """
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return bool(_RESTRICTED.search(" ".join(re.findall("[a-z]+", letters))))
