"""What a check for an artefact found."""

from dataclasses import dataclass
from typing import Literal

from atalaia.core.messages import Message

Artefact = Literal["classification", "testing", "backlog", "one_point", "silence"]
CheckOutcome = Literal["explains", "partly", "clear", "not_possible"]

UNCHECKED = Message(
    "evidence.unchecked",
    "It could not be checked a second way: load residents, earlier weeks of cases, or negative "
    "tests.",
)


@dataclass(frozen=True)
class Check:
    """`finding` is a sentence on what was found, and is empty where nothing was."""

    artefact: Artefact
    outcome: CheckOutcome
    finding: str = ""
