"""Recognises a row without an id when a later file gives it another classification.

Such a row's id is made from its content, and the classification is part of that content. Rows
that differ in nothing else are *alike*. They are different people, and a later file's rows are
paired one to one with the stored records that they are alike to.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain

Verdict = tuple[bool, bool]  # whether it is settled, and whether it is a negative
Lookup = Callable[[Sequence[str]], Mapping[str, Verdict]]
_Content = tuple[str, ...]
_Row = tuple[str, Verdict]

_OPEN: Verdict = (False, False)
_VERDICTS = (_OPEN, (True, False), (True, True))
# Where the verdict stands in the content that RecordReader makes an id from.
_SETTLED, _NEGATIVE = 5, 7
_AREA = 2
_AS_TEXT = {one: (str(one[0]), str(one[1])) for one in _VERDICTS}
_BETWEEN = "\x1f"


class AlikeRows:
    """The rows of one file that have a classification and no id."""

    def __init__(self, pseudonym: Callable[..., str], source: str) -> None:
        self._pseudonym = pseudonym
        self._source = source
        self._groups: dict[str, list[_Row]] = defaultdict(list)
        # A classification can be revised. A test's result is final once it is known.
        self.revisable = True
        # Rows with an id are alike if the ids differ only in the spelling of the disease's code.
        self._respelt: dict[str, str] = {}

    def __bool__(self) -> bool:
        return bool(self._groups or self._respelt)

    def add_spellings(self, ids: Iterable[str], respelt: Iterable[str | None]) -> None:
        self._respelt |= {own: other for own, other in zip(ids, respelt, strict=True) if other}

    def add(self, row_id: str, content: _Content) -> None:
        verdict = _VERDICTS[(content[_SETTLED] == "True") + (content[_NEGATIVE] == "True")]
        self._groups[_BETWEEN.join(with_verdict(content, _OPEN))].append((row_id, verdict))

    def moves(self, lookup: Lookup, unmatched: Collection[str] | None = None) -> dict[str, str]:
        """The id under which each row is to be stored, where that is not the row's own.

        `lookup` gives the verdicts of the stored records among some ids. To save time, `unmatched`
        may give the only rows that are not already stored as they are.
        """
        groups = {
            key: rows
            for key, rows in self._groups.items()
            if unmatched is None or any(one in unmatched for one, _ in rows)
        }
        stored = self._stored(groups, lookup)
        pairs = chain.from_iterable(self._pair(rows, stored[key]) for key, rows in groups.items())
        moves = {own: new for own, new in pairs if own != new}
        return moves | self._spelling_moves(lookup, unmatched)

    def _spelling_moves(self, lookup: Lookup, unmatched: Collection[str] | None) -> dict[str, str]:
        """A new notification joins the record, or the row, that has the other spelling."""
        pairs = {a: b for a, b in self._respelt.items() if unmatched is None or a in unmatched}
        stored = lookup([*pairs, *pairs.values()]) if pairs else {}
        return {
            own: other
            for own, other in pairs.items()
            if own not in stored and (other in stored or (other in self._respelt and other < own))
        }

    def _stored(self, groups: Mapping[str, list[_Row]], lookup: Lookup) -> dict[str, list[_Row]]:
        """The records of each group. Nothing stored links them, so their possible ids are tried.

        Most are under the rows' own ids, or were first stored while they were still open.
        """
        tried = {
            key: [*(one for one, _ in rows), *self._ids(key, _OPEN, range(1, len(rows) + 1))]
            for key, rows in groups.items()
        }
        highest = dict.fromkeys(groups, 0)
        stored: dict[str, dict[str, Verdict]] = {key: {} for key in groups}
        while tried:
            found = lookup(list(chain.from_iterable(tried.values())))
            further = {}
            for key, ids in tried.items():
                stored[key] |= (new := {one: found[one] for one in ids if one in found})
                # Alike rows are numbered from 1, so the search ends where the records do.
                if (new or not highest[key]) and _lacks_any(groups[key], stored[key]):
                    last = max(len(groups[key]), 2 * highest[key] + 1)
                    numbers, highest[key] = range(highest[key] + 1, last + 1), last
                    further[key] = [
                        one for each in _VERDICTS for one in self._ids(key, each, numbers)
                    ]
            tried = further
        return {key: list(records.items()) for key, records in stored.items()}

    def _ids(self, key: str, verdict: Verdict, numbers: range) -> list[str]:
        base = self._pseudonym("row", self._source, *with_verdict(key.split(_BETWEEN), verdict))
        return [self._pseudonym(base, str(number)) for number in numbers]

    def _pair(self, rows: list[_Row], stored: list[_Row]) -> Iterator[tuple[str, str]]:
        """Rows take records of their own verdict, then those that may have changed, then new ids.

        A new id is always one that a row of the file came with, because its mask is known.
        """
        pairs, waiting, left = _same_verdicts(rows, stored)
        taken = {one for one, _ in stored}
        free = [one for one, _ in rows if one not in taken]
        ids = [one for one, verdict in left if verdict == _OPEN]
        settled = [one for one, verdict in left if verdict != _OPEN]
        ids += settled + free if self.revisable else free + settled
        ids = ids[: len(waiting)]
        staying = set(ids) & set(waiting)
        yield from pairs
        yield from zip(
            (one for one in waiting if one not in staying),
            (one for one in ids if one not in staying),
            strict=True,
        )


def _lacks_any(rows: list[_Row], stored: Mapping[str, Verdict]) -> bool:
    given, held = [verdict for _, verdict in rows], list(stored.values())
    return any(given.count(one) > held.count(one) for one in _VERDICTS)


def _same_verdicts(
    rows: list[_Row], stored: list[_Row]
) -> tuple[list[tuple[str, str]], list[str], list[_Row]]:
    """The pairs of a row and a record with one verdict, the other rows, and the other records."""
    pairs: list[tuple[str, str]] = []
    waiting: list[str] = []
    left: list[_Row] = []
    for verdict in _VERDICTS:
        given = [one for one, own in rows if own == verdict]
        held = [one for one, own in stored if own == verdict]
        pairs += zip(given, held, strict=False)
        waiting += given[len(held) :]
        left += [(one, verdict) for one in held[len(given) :]]
    return pairs, waiting, left


def with_each_verdict(content: Sequence[str]) -> list[list[str]]:
    """The contents of the rows that are alike to this one."""
    return [with_verdict(content, verdict) for verdict in _VERDICTS]


def in_area(content: Sequence[str], area: int) -> list[str]:
    return [*content[:_AREA], str(area), *content[_AREA + 1 :]]


def with_verdict(content: Sequence[str], verdict: Verdict) -> list[str]:
    parts = list(content)
    parts[_SETTLED], parts[_NEGATIVE] = _AS_TEXT[verdict]
    return parts
