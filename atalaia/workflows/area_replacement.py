"""What a replacement of a city's areas does, put into words before it is made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.geo.residents import Tracts
from atalaia.geo.succession import NEARLY_ALL, Overlap, Overlaps
from atalaia.geo.territory import Territory
from atalaia.ingest.values.text import listing, quoted
from atalaia.workflows.ground import describe_districts

_MOST_PARTS_SHOWN = 4


@dataclass(frozen=True)
class OldArea:
    """An old area that does not simply stay. `records` name only it, and have no position.

    `target` is the key of the new area that they will count in, or None for the city alone.
    """

    id: int
    label: str
    records: int
    target: str | None
    fate: Message
    ground: Message


@dataclass(frozen=True, eq=False, kw_only=True)
class Replacement:
    """`overlaps`, `namesakes` and `records` are by the old areas' ids.

    `positions_left` counts the masked positions that were in an area and will be in none.
    `former_aliases` are new areas' names that staff had given as spellings of other areas.
    """

    old: Territory
    new: Territory
    tracts: Tracts | None
    overlaps: Overlaps
    namesakes: Sequence[int | None]
    records: Mapping[int, int]
    positions_left: int
    has_new_ground: bool
    former_aliases: Sequence[str]
    understood: list[Message]

    @cached_property
    def labels(self) -> list[str]:
        """The new areas'."""
        return self.new.areas.labels if self.new.areas else []

    @cached_property
    def changed(self) -> list[OldArea]:
        """Those whose records cannot be placed come first."""
        found = []
        register = self.new.register
        for id, area in enumerate(self.old.register.areas):
            number, records = register.counted_in[id], self.records.get(id, 0)
            if (area.number is None and not records) or (fate := self._fate(id)) is None:
                continue
            target = register.keys[register.ids[number]] if number >= 0 else None
            found.append(OldArea(id, area.label, records, target, fate, self._ground(id)))
        return sorted(found, key=lambda one: (one.target is not None, -one.records))

    def summary(self) -> list[Message]:
        """The areas before and after, and the records that cannot be placed."""
        unplaced = sum(one.records for one in self.changed if one.target is None)
        lines = [
            Message(
                "replacement.counts",
                "Areas before: {old}. Areas after: {new}. No record is lost, and no position is "
                "moved.",
                old=self.old.area_count,
                new=self.new.area_count,
            ),
            Message(
                "replacement.unplaced",
                "{n} {n|record|records} cannot be placed in a new area, because only an old area "
                "is known. Such records are kept, and count for the city alone.",
                n=unplaced,
            )
            if unplaced
            else Message(
                "replacement.all_placed", "Every record that names only an area can be placed."
            ),
        ]
        if self.positions_left:
            lines.append(
                Message(
                    "replacement.positions_left",
                    "Records whose position is in none of the new areas: {n}.",
                    n=self.positions_left,
                )
            )
        return lines

    def fates(self) -> list[Message]:
        """A line for each old area that does not simply stay."""
        return [
            Message(
                "replacement.old_area",
                "{area}, with {n} {n|record|records} by name only: {text}",
                area=quoted(one.label),
                n=one.records,
                text=joined([one.fate, one.ground]),
            )
            for one in self.changed
        ]

    def warnings(self) -> list[Message]:
        """What to do or to check next."""
        new, lines = self.new, []
        assert new.areas is not None
        assert new.populations is not None
        people = new.populations
        if self.tracts is not None:
            counted = np.bincount(self.tracts.area_of + 1, self.tracts.people, len(people) + 1)[1:]
            people = np.where(counted > 0, counted, people)
        if len(lacking := np.flatnonzero(np.isnan(people))):
            lines.append(
                Message(
                    "replacement.no_population",
                    "These areas need a population: {areas}.",
                    areas=listing(self.labels[one] for one in lacking),
                )
            )
        if new.districts or self.old.districts:
            lines += describe_districts(new.areas, new.districts) if new.districts else [_NONE_KEPT]
        keeps_id = new.register.numbers
        if reused := [
            area.label
            for id, area in enumerate(self.old.register.areas)
            if self.namesakes[id] not in (None, keeps_id[id]) and area.number is not None
        ]:
            lines.append(
                Message(
                    "replacement.reused_names",
                    "Warning: these names will stand for another area than before, so do not "
                    "load an older export that uses them: {areas}.",
                    areas=listing(reused),
                )
            )
        if self.former_aliases:
            lines.append(
                Message(
                    "replacement.former_aliases",
                    "Warning: these new names are remembered as spellings of other areas: {areas}. "
                    "After the change, take each of those answers back and choose the new area. "
                    "Otherwise an export without ids that is loaded again counts twice.",
                    areas=listing(self.former_aliases),
                )
            )
        if any(one.records and not self._is_same_ground(one.id) for one in self.changed):
            lines.append(_NO_IDS)
        if self.has_new_ground:
            lines.append(_NEW_GROUND)
        return lines

    def _is_same_ground(self, id: int) -> bool:
        number = self.new.register.numbers[id]
        return self.overlaps[id].get(number, Overlap()).least >= NEARLY_ALL

    def _fate(self, id: int) -> Message | None:
        """None if the area stays as it is."""
        register, was = self.new.register, self.old.register.areas[id]
        if (number := register.counted_in[id]) < 0:
            return Message("replacement.city_alone", "Its records count for the city alone.")
        label = quoted(self.labels[number])
        if register.numbers[id] < 0:
            return Message("replacement.counts_in", "Its records count in {area}.", area=label)
        if was.label != self.labels[number]:
            return Message("replacement.renamed", "It is now called {area}.", area=label)
        if was.number is None:
            return Message("replacement.revived", "It is one of the city's areas again.")
        if self._is_same_ground(id):
            return None
        return Message("replacement.redrawn", "Its border changes, and its records stay with it.")

    def _ground(self, id: int) -> Message:
        parts = [
            f"{self.labels[number]} {overlap.of_old:.0%}"
            for number, overlap in list(self.overlaps[id].items())[:_MOST_PARTS_SHOWN]
        ]
        if not parts:
            return Message("replacement.no_ground", "Its ground is in no new area.")
        return Message("replacement.ground", "Its ground is in: {parts}.", parts=", ".join(parts))


_NONE_KEPT = Message("replacement.no_districts", "None of the new areas is in a district.")
_NO_IDS = Message(
    "replacement.no_ids",
    "An export that has no ids can be loaded again with its old area names. If it gives the same "
    "cases under other areas, they count twice.",
)
_NEW_GROUND = Message(
    "replacement.new_ground",
    "Some new areas reach beyond the ground that the city was set up with. The mask can move a "
    "home there out of the city.",
)
