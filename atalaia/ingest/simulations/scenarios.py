"""Finding a scenario's file, or one of the examples."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from atalaia.core.errors import InputError, message_of
from atalaia.core.messages import Message, joined
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import detect_encoding
from atalaia.ingest.files.source import Source, find_source
from atalaia.ingest.places.shapes import Polygons, read_polygons
from atalaia.ingest.reading import File

EXAMPLES = {
    "metapopulation": ("continents", "towns"),
    "vaccination": ("brazil", "china", "india", "south-africa", "usa"),
}
_LONGEST_BYTES = 10**7


@dataclass(frozen=True)
class ScenarioFile:
    """`path` is None for an example."""

    name: str
    text: str
    path: Path | None = None

    def beside(self, name: str) -> Path:
        """A file that the scenario names."""
        return (self.path.parent if self.path else Path()) / name.replace("\\", "/")

    def polygons(self, areas: str | None, key: str | None) -> Polygons | None:
        if (areas is None) != (key is None):
            raise InputError(
                Message(
                    "scenario.areas_without_key",
                    "{file}: files.areas and files.area_key go together.",
                    file=self.name,
                )
            )
        return None if areas is None else read_polygons(self.beside(areas), key)

    @contextmanager
    def blamed(self, *notes: str) -> Iterator[None]:
        """Put the scenario's name before an error that shows only when it is run on its data."""
        try:
            yield
        except InputError as error:
            fault = joined([self.name, message_of(error)], ": ")
            raise InputError(joined([fault, *notes])) from None


def find_scenario(model: str, file: File | None, example: str | None) -> ScenarioFile:
    known = ", ".join(EXAMPLES[model])
    if file is not None and example is None:
        source = find_source(file, [".toml"])
        limits.check_size(source.name, source.size, _LONGEST_BYTES)
        with source.open() as opened:
            return ScenarioFile(source.name, opened.read().decode(_encoding(source)), Path(file))
    if file is not None or example not in EXAMPLES[model]:
        raise InputError(
            Message(
                "scenario.none_given",
                "Give a scenario's file, or else --example with one of {known}.",
                known=known,
            )
        )
    text = (files("atalaia.ingest.simulations") / "examples" / f"{example}.toml").read_text("utf-8")
    return ScenarioFile(Message("scenario.example", "example {name}", name=example), text)


def _encoding(source: Source) -> str:
    try:
        return detect_encoding(source)
    except InputError:
        raise InputError(
            Message(
                "scenario.not_text",
                "{file}: a scenario is TOML text. Save it as UTF-8.",
                file=source.name,
            )
        ) from None
