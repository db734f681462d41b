"""The door to the store: identifiers become pseudonyms, and positions are masked."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from atalaia.geo.masking import Mask
from atalaia.geo.space import Floats
from atalaia.geo.territory import NEARBY_M
from atalaia.ingest.table import as_text, plain, quoted, suggestion
from atalaia.settings.model import Settings
from atalaia.settings.syndromes import SYMPTOMS

AGE_BANDS = ("0-9", "10-19", "20-29", "30-39", "40-49", "50-59", "60-69", "70-79", "80+")
FAR = f"lat and lon are more than {NEARBY_M / 1000:.0f} km outside the city. Are they swapped?"
REMEMBERED = 2**17  # hashes, as the same people come back in every part of a large file
EARLIEST_DAY = date(1900, 1, 1)


class Intake:
    """One city's rules for a record. Reading a bad value raises ValueError with the cause."""

    def __init__(self, settings: Settings, mask: Mask, key: bytes) -> None:
        self.settings, self._mask, self._key = settings, mask, key
        self._symptoms = {word: name for name, word in SYMPTOMS.items()} | {"diarrhea": "diarrhoea"}
        self._symptoms |= {name: name for name in settings.symptoms}
        self._seed = lru_cache(REMEMBERED)(lambda who: int(self.pseudonym("mask", who)[:16], 16))
        keys = mask.territory.areas.keys if mask.territory.areas else []
        alike = Counter(map(plain, keys))
        self._exact = {key: number for number, key in enumerate(keys)}
        self._loose = {plain(key): n for key, n in self._exact.items() if alike[plain(key)] == 1}

    def pseudonym(self, *parts: str) -> str:
        """32 hexadecimal digits that stand for the parts, and tell nothing without the key."""
        return keyed_hash(self._key, *parts)

    def far(self, lonlat: Floats) -> NDArray[np.bool_]:
        """The positions that are too far from the city to be taken."""
        return self._mask.territory.far(lonlat)

    def masked(self, people: Sequence[str], lonlat: Floats) -> Floats:
        """The masked positions of pseudonyms, none of whom is far."""
        return self._mask.apply(np.array(list(map(self._seed, people)), np.uint64), lonlat)

    def symptoms(self, given: str | Iterable[str]) -> str:
        """Known symptoms, sorted and joined with ";". None at all means well."""
        words = filter(str.strip, re.split("[;,|]", given)) if isinstance(given, str) else given
        names = set()
        for word in words:
            if (name := self._symptoms.get(plain(word.replace("-", " ")))) is None:
                known = ", ".join(self.settings.symptoms)
                raise ValueError(f"has {quoted(word)}, which is not one of {known}.")
            names.add(name)
        return ";".join(sorted(names))

    def area(self, given: str) -> int:
        """An area's number, from its key in any case and with or without accents."""
        number = self._exact.get(as_text(given), self._loose.get(plain(given)))
        if not self._exact:
            raise ValueError("cannot be used: the city was set up without areas. Give lon and lat.")
        if number is None:
            # The value is not shown: people put their address in such fields.
            raise ValueError(f"is not one of the city's. {suggestion(given, self._exact)}".strip())
        return number

    def day(self, day: date) -> date:
        """A day that has begun in the city."""
        if day > self.settings.today():
            raise ValueError("is in the future.")
        if day < EARLIEST_DAY:
            raise ValueError(f"is before {EARLIEST_DAY.year}.")
        return day


def keyed_hash(key: bytes, *parts: str) -> str:
    """Stored pseudonyms are made with this, so it must never change."""
    message = "".join(f"{len(part)}:{part}" for part in parts).encode("utf-8", "surrogatepass")
    return hashlib.blake2b(message, key=key, digest_size=16).hexdigest()
