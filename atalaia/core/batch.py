"""Records on their way from a reader to the store."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from atalaia.core.types import Column


@dataclass(frozen=True, eq=False)
class Batch:
    """Masked records by column, and the pseudonyms of those taken back."""

    columns: dict[str, Column]
    withdrawn: list[str]
    rows: Sequence[Hashable] = ()  # their numbers in their file
    # Those of `withdrawn` that were only found not to be cases. An undo may bring these back.
    discarded: Sequence[str] = ()
    # The other id that a withdrawn record may have, if its disease's code has two spellings.
    respelt: Mapping[str, str] = field(default_factory=dict)

    def with_respelt(self, ids: Sequence[str]) -> list[str]:
        return [*ids, *(self.respelt[one] for one in ids if one in self.respelt)]
