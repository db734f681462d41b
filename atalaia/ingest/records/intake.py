"""What is done to a record before it is stored: ids become pseudonyms, and positions are masked."""

import hashlib
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from atalaia.core.errors import InputError, message_of
from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools, Floats
from atalaia.geo.masking import Mask
from atalaia.geo.people_mask import PeopleMask
from atalaia.geo.territory import Territory
from atalaia.ingest.places.gazetteer import NO_AREAS, Gazetteer
from atalaia.ingest.values.days import check_day
from atalaia.ingest.values.text import as_text, plain, quoted
from atalaia.settings.model import Settings
from atalaia.settings.syndromes import SYMPTOMS, SYNONYMS

if TYPE_CHECKING:
    from atalaia.ingest.addresses.matcher import AddressMatcher

AGE_BANDS = ("0-9", "10-19", "20-29", "30-39", "40-49", "50-59", "60-69", "70-79", "80+")


class Intake:
    """One city's rules for a record. Reading a bad value raises ValueError with the cause.

    `ground` has the city's present areas, where they are no longer those of its mask.
    `addresses` gives the city's directory, if it has one.
    """

    def __init__(
        self,
        settings: Settings,
        mask: Mask | PeopleMask,
        key: bytes,
        ground: Territory | None = None,
        addresses: "Callable[[], AddressMatcher | None]" = lambda: None,
    ) -> None:
        self.settings = settings
        self.mask = mask
        self._key = key
        self._symptoms = {word: name for name, word in SYMPTOMS.items()} | {"diarrhea": "diarrhoea"}
        self._symptoms |= SYNONYMS | {name: name for name in settings.symptoms}
        self.addresses = addresses
        self.ground = ground or mask.territory
        register = self.ground.register
        self.gazetteer = Gazetteer(register.keys, register.names, former=register.former)

    def pseudonym(self, *parts: str) -> str:
        """32 hexadecimal digits that stand for the parts, and tell nothing without the key."""
        return keyed_hash(self._key, *parts)

    def pseudonyms(self, first: Sequence[str], lasts: Iterable[str]) -> list[str]:
        """The pseudonyms of many lists of parts, which differ only in their last part."""
        begun = _hasher(self._key, first)
        found = []
        for last in lasts:
            hasher = begun.copy()
            hasher.update(f"{len(last)}:{last}".encode("utf-8", "surrogatepass"))
            found.append(hasher.hexdigest())
        return found

    def far(self, lonlat: Floats) -> Bools:
        """The positions that are too far from the city to be taken."""
        far = self.mask.territory.far(lonlat)
        return far if self.ground is self.mask.territory else far & self.ground.far(lonlat)

    def masked(self, people: Sequence[str], lonlat: Floats) -> Floats:
        """The masked positions of pseudonyms, none of whom is far."""
        # A person's seed is the first half of a pseudonym.
        halves = np.frombuffer(bytes.fromhex("".join(self.pseudonyms(["mask"], people))), ">u8")
        return self.mask.apply(halves[::2].astype(np.uint64), lonlat)

    def symptoms(self, given: str | Iterable[str]) -> str:
        """Known symptoms, sorted and joined with ";". None at all means well."""
        words = filter(str.strip, re.split("[;,|]", given)) if isinstance(given, str) else given
        names = set()
        for word in words:
            if (name := self._symptoms.get(plain(word.replace("-", " ")))) is None:
                known = ", ".join(self.settings.symptoms)
                raise ValueError(_unknown_symptom(word, known))
            names.add(name)
        return ";".join(sorted(names))

    def area(self, given: str) -> int:
        """An area's id, from its key in any case and with or without accents."""
        if not self.gazetteer.keys:
            raise ValueError(NO_AREAS)
        if (number := self.gazetteer.find(as_text(given))) is None:
            # The value is not shown: people put their address in such fields.
            raise ValueError(
                joined(
                    [
                        Message("intake.unknown_area", "is not one of the city's."),
                        self.gazetteer.near(given),
                    ]
                )
            )
        return number

    def day(self, day: date) -> date:
        """A day that has begun in the city."""
        return check_day(day, self.settings.today())

    def night(self, day: date) -> None:
        """The same check, of a date that a user gave to a command."""
        try:
            self.day(day)
        except ValueError as error:
            raise InputError(
                Message(
                    "intake.bad_date", "The date {day} {cause}", day=day, cause=message_of(error)
                )
            ) from None


@lru_cache(1024)  # the same unknown word may be in every row
def _unknown_symptom(word: str, known: str) -> Message:
    return Message(
        "intake.unknown_symptom",
        "has {word}, which is not one of {known}.",
        word=quoted(word),
        known=known,
    )


def keyed_hash(key: bytes, *parts: str) -> str:
    """Stored pseudonyms are made with this, so it must never change."""
    return _hasher(key, parts).hexdigest()


def _hasher(key: bytes, parts: Sequence[str]) -> "hashlib.blake2b":
    message = "".join([f"{len(part)}:{part}" for part in parts]).encode("utf-8", "surrogatepass")
    return hashlib.blake2b(message, key=key, digest_size=16)
