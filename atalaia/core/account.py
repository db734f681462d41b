"""What became of every row of a file, and how the file was understood."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from atalaia.core.messages import Message

_MOST_REASONS_SHOWN = 8


class Refusal(NamedTuple):
    """A row that cannot be used. The reason holds nothing that could name or place a person."""

    row: Hashable
    column: str
    reason: str


@dataclass
class RowAccount:
    """Shared by all the parts of one file.

    `left_out` counts, by cause, the sound rows that the analysis has no use for. `remarks` counts
    rows that are used but deserve a note. Each of its keys is a message with the field `{n}`, made
    with `n=0`, and the count fills that field. `understood` is what a dry run shows, by topic.
    """

    read: int = 0
    duplicated: int = 0
    refused: list[Refusal] = field(default_factory=list)
    waiting: int = 0  # the refused rows that are kept until their neighbourhood is explained
    misspelt: int = 0  # those of them whose neighbourhood is like an area's name
    left_out: Counter[Message] = field(default_factory=Counter)
    remarks: Counter[Message] = field(default_factory=Counter)
    warnings: dict[Message, None] = field(default_factory=dict)
    understood: dict[Message, str] = field(default_factory=dict)
    columns_used: set[str] = field(default_factory=set)
    column_notes: dict[str, Message] = field(default_factory=dict)  # said only if it is used

    @property
    def used(self) -> int:
        return self.read - self.duplicated - len(self.refused) - self.left_out.total()

    def warn(self, *sentences: Message) -> None:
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

    def balance(self) -> Message:
        """
        >>> RowAccount(read=1200, duplicated=2).balance()
        'Rows: 1,200 read, 1,198 used, 2 duplicated, 0 refused.'
        """
        if self.left_out.total():
            return Message(
                "account.balance_with_left_out",
                "Rows: {read} read, {used} used, {duplicated} duplicated, {refused} refused, "
                "{left_out} left out.",
                read=self.read,
                used=self.used,
                duplicated=self.duplicated,
                refused=len(self.refused),
                left_out=self.left_out.total(),
            )
        return Message(
            "account.balance",
            "Rows: {read} read, {used} used, {duplicated} duplicated, {refused} refused.",
            read=self.read,
            used=self.used,
            duplicated=self.duplicated,
            refused=len(self.refused),
        )

    def reasons(self) -> list[Message]:
        """The commonest reasons for refusal, each with its first row."""
        first = {one.reason: one.row for one in reversed(self.refused)}
        counts = Counter(one.reason for one in self.refused).most_common()
        lines = [_refused(n, first[reason], reason) for reason, n in counts[:_MOST_REASONS_SHOWN]]
        if rest := sum(count for _, count in counts[_MOST_REASONS_SHOWN:]):
            lines.append(
                Message(
                    "account.refused_others", "Refused {n} {n|row|rows} for other reasons.", n=rest
                )
            )
        return lines

    def notes(self) -> tuple[Message, ...]:
        """All that a reader of the result should know of the file."""
        return (*self.tallies(), *self.warnings)

    def tallies(self) -> tuple[Message, ...]:
        """The notes that count rows."""
        return (
            *self.reasons(),
            *(_left_out(n, cause) for cause, n in self.left_out.items() if n),
            *(remark.with_values(n=n) for remark, n in self.remarks.items() if n),
            *{note: None for name, note in self.column_notes.items() if name in self.columns_used},
        )


def _refused(count: int, first_row: Hashable, reason: str) -> Message:
    row = str(first_row)  # a frame's rows can have any labels
    if count == 1:
        return Message(
            "account.refused_one", "Refused 1 row (row {row}): {reason}", row=row, reason=reason
        )
    return Message(
        "account.refused_many",
        "Refused {n} {n|row|rows} (first: row {row}): {reason}",
        n=count,
        row=row,
        reason=reason,
    )


def _left_out(count: int, cause: Message) -> Message:
    return Message("account.left_out", "Left out {n} {n|row|rows}: {cause}", n=count, cause=cause)
