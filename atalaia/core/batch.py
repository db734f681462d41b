"""Records on their way from a reader to the store."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from atalaia.core.types import Column


@dataclass(frozen=True, eq=False)
class Batch:
    """Masked records by column, and the pseudonyms of those taken back."""

    columns: dict[str, Column]
    withdrawn: list[str]
    rows: Sequence[Hashable] = ()  # their numbers in their file
    # Those of `withdrawn` that were only found not to be cases. An undo may bring these back.
    discarded: Sequence[str] = ()
