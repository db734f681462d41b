"""Each source's enrolments of the day, counted in memory alone."""

import threading
from collections import Counter
from datetime import date

_MOST_SOURCES = 100_000
_ALL_OTHERS = "others"


class Bursts:
    """Once `most_sources` have been seen in a day, any further ones count as a single source.

    No source is forgotten to make room, or a flood of addresses could clear its count.
    """

    def __init__(self, most_sources: int = _MOST_SOURCES) -> None:
        self._most_sources = most_sources
        self._day = date.min
        self._enrolments: Counter[str] = Counter()
        self._lock = threading.Lock()

    def count(self, source: str, day: date) -> int:
        """Count one enrolment, and give the source's total for the day."""
        with self._lock:
            if day > self._day:
                self._day, self._enrolments = day, Counter()
            if source not in self._enrolments and len(self._enrolments) >= self._most_sources:
                source = _ALL_OTHERS
            self._enrolments[source] += 1
            return self._enrolments[source]
