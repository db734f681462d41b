"""What became of every row of a file, and how the file was understood."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

_MOST_REASONS_SHOWN = 8


class Refusal(NamedTuple):
    """A row that cannot be used. The reason holds nothing that could name or place a person."""

    row: Hashable
    column: str
    reason: str


@dataclass
class RowAccount:
    """Shared by all the parts of one file.

    `left_out` are sound rows that the analysis has no use for, by cause. `remarks` count rows that
    are used, by a sentence with {} for the number. `understood` is what a dry run shows.
    """

    read: int = 0
    duplicated: int = 0
    refused: list[Refusal] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    remarks: Counter[str] = field(default_factory=Counter)
    warnings: dict[str, None] = field(default_factory=dict)
    understood: dict[str, str] = field(default_factory=dict)
    columns_used: set[str] = field(default_factory=set)

    @property
    def used(self) -> int:
        return self.read - self.duplicated - len(self.refused) - self.left_out.total()

    def warn(self, *sentences: str) -> None:
        """Say each once, however many parts give cause."""
        self.warnings.update(dict.fromkeys(sentences))

    def totals(self) -> dict[str, int]:
        """The last four add up to the first."""
        return {
            "read": self.read,
            "used": self.used,
            "duplicated": self.duplicated,
            "refused": len(self.refused),
            "left_out": self.left_out.total(),
        }

    def balance(self) -> str:
        """
        >>> RowAccount(read=1200, duplicated=2).balance()
        'Rows: 1,200 read, 1,198 used, 2 duplicated, 0 refused.'
        """
        counts = {name.replace("_", " "): count for name, count in self.totals().items()}
        shown = [f"{n:,} {name}" for name, n in counts.items() if n or name != "left out"]
        return f"Rows: {', '.join(shown)}."

    def reasons(self) -> list[str]:
        """The commonest reasons for refusal, each with its first row."""
        first = {one.reason: one.row for one in reversed(self.refused)}
        counts = Counter(one.reason for one in self.refused).most_common()
        lines = [
            f"Refused {_rows(count)} ({'first: ' * (count > 1)}row {first[reason]}): {reason}"
            for reason, count in counts[:_MOST_REASONS_SHOWN]
        ]
        if rest := sum(count for _, count in counts[_MOST_REASONS_SHOWN:]):
            lines.append(f"Refused {_rows(rest)} for other reasons.")
        return lines

    def notes(self) -> tuple[str, ...]:
        """All that a reader of the result should know of the file."""
        return (*self.tallies(), *self.warnings)

    def tallies(self) -> tuple[str, ...]:
        """The notes that count rows."""
        return (
            *self.reasons(),
            *(f"Left out {_rows(n)}: {cause}" for cause, n in self.left_out.items() if n),
            *(text.replace("{}", f"{n:,}", 1) for text, n in self.remarks.items() if n),
        )


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"
