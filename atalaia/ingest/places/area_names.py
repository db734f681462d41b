"""Each row's area, from its neighbourhood, municipality or postcode."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools, Ints
from atalaia.ingest.advice import neighbourhood_advice
from atalaia.ingest.headers import column_name
from atalaia.ingest.places.gazetteer import Gazetteer, ibge_code
from atalaia.ingest.places.row_towns import of_one_town, refuse_shared_names
from atalaia.ingest.places.spellings import FEWEST_TO_SHOW, is_address
from atalaia.ingest.places.written_positions import holds_positions, is_position_named
from atalaia.ingest.table import Table, in_words
from atalaia.ingest.values.text import MISSING, NOTHING, as_text, quoted, squeezed

_MOST_SUGGESTIONS = 200  # each compares the text with every area
_TOTAL_WORDS = ("total", "totais", "totalgeral", "grandtotal")
_TOTAL = Message("area_names.total", "it is the total of other rows. Remove it.")
_CHECK_IT = Message("area_names.check_it", "Check it, or list it in a file for --aliases.")

_ONLY_MUNICIPALITY = Message(
    "area_names.only_municipality",
    "the file gives only the municipality's code, and the areas are not known by such codes. It "
    "has no column of neighbourhoods (NM_BAIRRO in SINAN), and no coordinates. The Ministry's "
    "public files leave those out, so export the cases from your own SINAN. If another column "
    "names the areas, give --column area=NAME.",
)

_UNKNOWN_PLACE = re.compile(
    r"ignorad[oa]|naoinformad[oa]|seminformacao|unknown|(caso)?semlocalizacao.*"
)
_URBAN_OR_RURAL = re.compile(
    r"[1239ur]|\d?(?:zona|area)?(?:(?:peri)?urban[oa]?|rural\w*|cabecera\w*|centropoblado|ignorad.)"
)
_ROWS_TO_JUDGE = 200
# A case of unknown municipality is given its state's code, alone or followed by zeros.
_STATE_ALONE = re.compile(r"[1-5]\d(0{4,5})?(\.0)?", re.ASCII)


class AreaNames:
    """Reads the parts of one file.

    `key` is a column named like the polygons' own. `among` completes the sentence "area is not …".
    """

    def __init__(
        self, gazetteer: Gazetteer, key: str | None, among: str, advice: Message = _CHECK_IT
    ) -> None:
        self._advice = advice
        self.gazetteer = gazetteer
        self._key = key
        self._among = among
        self._near = lru_cache(None)(gazetteer.near)
        self._municipalities: set[str] = set()

    def column(self, table: Table) -> str | None:
        """The column that names areas, if there is one."""
        names = ["neighbourhood", "postcode", "municipality"]
        if self.gazetteer.is_ibge:
            names = ["municipality", *names]
        elif not self.gazetteer.has_aliases:
            names = ["neighbourhood", "municipality", "postcode"]
        found = list(filter(table.has, dict.fromkeys(["area", self._key or "area", *names])))
        if len(found) > 1 and found[0] == "area" and self._is_urban_or_rural(table):
            return found[1]
        return next(iter(found), None)

    def _is_urban_or_rural(self, table: Table) -> bool:
        """Whether the column area only says that, as it does on many notification forms."""
        if "area" in map(column_name, table.reading.columns):
            return False
        cells = set(map(as_text, table.frame["area"].head(_ROWS_TO_JUDGE))) - MISSING
        return bool(cells) and all(
            _URBAN_OR_RURAL.fullmatch(squeezed(one)) and self.gazetteer.find(one) is None
            for one in cells
        )

    def without_spare_positions(self, table: Table) -> Table:
        """Rows that name their areas are placed by them, unless the user asks for the positions.

        A row with no id is known by its place, so a file that was loaded by area must stay so.
        """
        column = self.column(table)
        if column is None or is_position_named(table) or not holds_positions(table):
            return table
        if all(self.gazetteer.find(as_text(one)) is None for one in table.frame[column].unique()):
            return table
        if not table.frame["position"].map(as_text).isin(MISSING).all():
            table.account.warn(
                Message(
                    "area_names.spare_positions",
                    "The rows were placed by {header}. To place them by their positions, give "
                    "--column {mapping}.",
                    header=quoted(table.header(column)),
                    mapping=quoted(f"position={table.header('position')}"),
                )
            )
        found = {name: at for name, at in table.layout.found.items() if name != "position"}
        return replace(table, layout=replace(table.layout, found=found))

    def residents(self, table: Table, ask: bool) -> Table:
        """The rows of the municipality that the user asked for.

        With `ask`, a file with several municipalities is refused until the user names one. That is
        because their neighbourhoods may share names: nearly every city has a Centro.
        """
        wanted = table.reading.municipality
        column = self.column(table)
        ask &= column is not None and table.has("municipality") and not self.gazetteer.is_ibge
        if wanted == "all" or (wanted is None and not ask):
            return table
        return of_one_town(table, column or "", self._municipalities)

    def refuse_namesakes(self, table: Table) -> None:
        """Stop at a table that has the same neighbourhood in several municipalities."""
        column = self.column(table)
        is_settled = table.reading.municipality or self.gazetteer.is_ibge
        if column is not None and table.has("municipality") and not is_settled:
            refuse_shared_names(table, column, may_be_alias)

    def numbers(self, table: Table, column: str, personal: bool) -> Ints:
        """Each row's area, or -1 where it names none. Rows that name an unknown one are refused.

        People put their address in such fields, so with `personal` few values are ever shown.
        """
        codes, cells, numbers = self._find(table, column)
        if self.gazetteer.has_aliases and table.has("postcode") and column != "postcode":
            numbers = np.where(numbers < 0, self._find(table, "postcode")[2], numbers)
        causes = np.full(len(cells), "", object)
        counts = np.bincount(codes[numbers < 0], minlength=len(cells))
        is_other_level = column == "municipality" and (numbers < 0).all()
        advice = neighbourhood_advice(table.layout) if is_other_level else []
        for code in np.flatnonzero(counts):
            if cells[code] not in MISSING:
                cause = self._cause(column, cells[code], counts[code], personal)
                causes[code] = joined([cause, *advice]) if advice else cause
        table.refuse_each(np.where(numbers < 0, causes[codes], ""), column)
        return numbers

    def unknown_spellings(self, table: Table) -> tuple[Ints, list[str]]:
        """The cells that may be some area's alias, and each row's place among them, or -1.

        A row that its position or its postcode places has no use for an alias.
        """
        column = self.column(table)
        if column is None or column == "postcode" or not self.gazetteer.keys:
            return np.full(len(table.rows), -1), []
        unplaced = np.ones(len(table.rows), bool)
        table = self.without_spare_positions(table)
        if (is_whole := holds_positions(table)) or table.has("lon"):
            lon = table.column("position" if is_whole else "lon")
            unplaced = (lon.isna() | lon.isin(MISSING)).to_numpy()
        places = np.full(len(table.rows), -1)
        if not unplaced.any():
            return places, []
        table = table.only(unplaced)
        codes, cells, numbers = self._find(table, column)
        if self.gazetteer.has_aliases and table.has("postcode"):
            numbers = np.maximum(numbers, self._find(table, "postcode")[2])
        unknown = [at for at in np.unique(codes[numbers < 0]) if may_be_alias(cells[at])]
        place_of = np.full(len(cells), -1)
        place_of[unknown] = np.arange(len(unknown))
        places[unplaced] = np.where(numbers < 0, place_of[codes], -1)
        return places, [cells[at] for at in unknown]

    def says_unknown(self, table: Table, column: str) -> Bools:
        """The rows that state that their area is not known."""
        codes, cells = table.distinct(column)
        is_ibge = self.gazetteer.is_ibge
        said = [
            (is_unknown_place(cell) or (is_ibge and bool(_STATE_ALONE.fullmatch(cell))))
            and self.gazetteer.find(cell) is None
            for cell in cells
        ]
        return np.array(said, bool)[codes]

    def _find(self, table: Table, column: str) -> tuple[Ints, list[str], Ints]:
        codes, cells = table.distinct(column)
        found = [-1 if (number := self.gazetteer.find(cell)) is None else number for cell in cells]
        return codes, cells, np.array(found, np.int64)[codes]

    def _cause(self, column: str, text: str, count: int, personal: bool) -> Message:
        if squeezed(text) in _TOTAL_WORDS:
            return _TOTAL
        if column == "municipality" and ibge_code(text) and not self.gazetteer.is_ibge:
            return _ONLY_MUNICIPALITY
        near = self._near(text) if self._near.cache_info().currsize < _MOST_SUGGESTIONS else NOTHING
        if personal and not self._may_show(column, text, count):
            return _unknown_area(column, self._among, NOTHING if column == "postcode" else near)
        return Message(
            "area_names.unknown_value",
            "{column} {value} is not {among}. {advice}",
            column=in_words(column),
            value=quoted(text),
            among=self._among,
            advice=near or self._advice,
        )

    def _may_show(self, column: str, text: str, count: int) -> bool:
        """An unknown value could be a person's address or name."""
        if column == "postcode" or count < FEWEST_TO_SHOW:
            return False
        if re.search(r"\d", text):
            return bool(ibge_code(text))
        fewest = self.gazetteer.spellings.likeness(text).people_to_show
        return fewest is not None and count >= fewest


@lru_cache(2 * _MOST_SUGGESTIONS, typed=True)  # in a column of addresses, every row may come here
def _unknown_area(column: str, among: str, advice: Message) -> Message:
    return joined(
        [
            Message(
                "area_names.unknown",
                "{column} is not {among}.",
                column=in_words(column),
                among=among,
            ),
            advice,
        ]
    )


def refuse_unplaced(table: Table, numbers: Ints, column: str) -> None:
    """Refuse the rows that name no area, where they have no other way to give their place."""
    table.refuse(
        numbers < 0,
        Message(
            "area_names.empty",
            "it has no {column}: {header} is empty.",
            column=in_words(column),
            header=table.header(column),
        ),
        column,
    )


def refuse_total_rows(table: Table, column: str) -> None:
    """Where any name may be an area's, a row of totals would count every case twice."""
    codes, cells = table.distinct(column)
    is_total = np.array([squeezed(cell) in _TOTAL_WORDS for cell in cells], bool)
    table.refuse(is_total[codes], _TOTAL, column)


def is_unknown_place(text: str) -> bool:
    """
    >>> is_unknown_place("Não informado"), is_unknown_place("Centro")
    (True, False)
    """
    return bool(_UNKNOWN_PLACE.fullmatch(squeezed(text)))


def may_be_alias(text: str) -> bool:
    """
    >>> [may_be_alias(one) for one in ("POCO DA PANELA", "Rua do Sol 12", "Ignorado", "?")]
    [True, False, False, False]
    """
    if text in MISSING or squeezed(text) in ("", *_TOTAL_WORDS) or is_unknown_place(text):
        return False
    return "".join(text.split()).isprintable() and (bool(ibge_code(text)) or not is_address(text))
