"""The exports of Brazil's notification systems. Headers are squeezed, and lack "de" and "da"."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from atalaia.ingest.reading import DateOrder


@dataclass(frozen=True)
class Profile:
    """Any one header of `signature` marks the export. `columns` gives ours, then theirs in turn.

    `details` are like `columns`, but the file can be read without them.
    """

    name: str
    title: str
    signature: str
    columns: Mapping[str, str]
    date_order: DateOrder | None = None
    details: Mapping[str, str] = field(default_factory=dict)


# ID_MN_RESI is the municipality's code in SINAN and its name in SIVEP-Gripe; either serves.
SIVEP = Profile(
    "sivep",
    "SIVEP-Gripe",
    "comunres comunnot couninot pcrresul surtosg pcrsars2",
    {"id": "nunotific", "municipality": "comunres idmnresi", "status": "classifin"},
    date_order="day-first",
    details={"severe": "uti", "dead": "evolucao"},
)
SINAN = Profile(
    "sinan",
    "SINAN",
    "idagravo tpnot nuano",
    {
        "id": "nunotific",
        "notifier": "idmunicip",
        "disease": "idagravo",
        "municipality": "idmnresi",
        "status": "classifin",
    },
    details={"dead": "evolucao"},
)
ESUS = Profile(
    "esus",
    "e-SUS Notifica",
    "municipionotificacao estadoteste evolucaocaso",
    {
        "id": "numeronotificacao id sourceid",
        "deleted": "excluido",
        "progress": "evolucaocaso",
    },
)
PROFILES = {profile.name: profile for profile in (SIVEP, SINAN, ESUS)}


def recognise(headers: Set[str]) -> Profile | None:
    """The profile whose signature the squeezed headers bear."""
    return next((one for one in PROFILES.values() if headers & set(one.signature.split())), None)
