"""The results folder, written whole or not at all."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from atalaia.core.account import RowAccount
from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.core.stored_messages import record_of
from atalaia.report.pages import render_page
from atalaia.report.refused_rows import refused_csv
from atalaia.report.scan import documents
from atalaia.report.scan.backdrop import backdrop_of
from atalaia.report.scan.map_page import render_map
from atalaia.report.scan.periods import LayerPeriods
from atalaia.report.scan.traits import seeks_places_to_test
from atalaia.scan.result import ScanResult

# result.json comes last: a folder that has it has the rest of that run too.
RESULT_FILES = (
    "clusters.csv",
    "clusters.geojson",
    "zones.geojson",
    "ground.geojson",
    "map.html",
    "result.json",
)
REFUSED = "refused.csv"


def write_results(
    result: ScanResult, out: str | os.PathLike[str], *, title: str | None = None, credit: str = ""
) -> Path:
    """Write the map and the tables into the folder `out`, and return the map's path.

    `title` and `credit` head the map. Earlier results there are replaced; other files are kept.
    """
    source = Path(result.basis.source) if result.basis.source else None
    check_destination(Path(out), source)
    title = title or _usual_title(result)
    files = refused_file(result.basis.account, Path(out)) | render_files(result, title, credit)
    write_together(Path(out), files)
    return Path(out, "map.html")


def _usual_title(result: ScanResult) -> str:
    if result.basis.source:
        return Path(result.basis.source).name
    if result.basis.settings.window == "temporal":
        return Message("folder.temporal_scan", "Temporal scan")
    if result.basis.locations.rows.days is not None:
        return Message("folder.space_time_scan", "Space-time scan")
    return Message("folder.spatial_scan", "Spatial scan")


def refused_file(account: RowAccount, out: Path) -> dict[str, str]:
    """The refused rows, if any. An earlier run's list is emptied, so as not to seem this one's."""
    wanted = account.refused or (out / REFUSED).exists()
    return {REFUSED: refused_csv(account.refused)} if wanted else {}


def render_files(
    result: ScanResult, title: str, credit: str, extra: Mapping[str, object] | None = None
) -> dict[str, str]:
    """The text of each of `RESULT_FILES`. `extra` fields go into result.json."""
    document = {**documents.result_document(result, title, credit), **(extra or {})}
    document["messages"] = record_of(document)
    backdrop = backdrop_of(result)
    on_earth = result.basis.locations.rows.space.on_earth
    is_usual = result.basis.settings.window == "circle" and seeks_places_to_test(result)
    texts = (
        documents.clusters_csv(document["clusters"], on_earth, is_usual),
        documents.to_json(documents.feature_collection(result.clusters, document["clusters"])),
        documents.to_json(documents.feature_collection(result.zones, document["zones"])),
        documents.to_json(documents.ground_collection(backdrop)),
        render_map(result, backdrop, title, credit, LayerPeriods(document)),
        documents.to_json(document, indent=1),
    )
    return dict(zip(RESULT_FILES, texts, strict=True))


def render_no_result(
    reason: str, title: str, credit: str, extra: Mapping[str, object]
) -> dict[str, str]:
    """The same files, empty but for the reason, so that none of an earlier run's is left."""
    document = {**documents.heading(title, credit), "outcome": "too_little_data", **extra}
    document |= {"notes": [reason], "clusters": [], "zones": []}
    document["messages"] = record_of(document)
    nothing = documents.to_json(documents.feature_collection([], []))
    texts = (
        documents.clusters_csv([], on_earth=True),
        nothing,
        nothing,
        nothing,
        render_page("no_result.html", reason=reason, title=title, credit=credit),
        documents.to_json(document, indent=1),
    )
    return dict(zip(RESULT_FILES, texts, strict=True))


def check_destination(
    out: Path, *inputs: Path | None, names: Sequence[str] = (*RESULT_FILES, REFUSED)
) -> None:
    """Refuse, before any long work, a folder that cannot take the results."""
    try:
        nearest = next(path for path in (out, *out.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise AtalaiaError(
                Message(
                    "folder.is_a_file",
                    "{out}: {path} is a file. Name a folder for the results.",
                    out=out,
                    path=nearest,
                )
            )
        tempfile.TemporaryFile(dir=nearest).close()
        for target in (out / name for name in names):
            if target.is_dir():
                raise AtalaiaError(
                    Message(
                        "folder.in_the_way",
                        "{path}: a folder is in the way. Move it or choose another.",
                        path=target,
                    )
                )
            if target.exists() and any(
                one and one.exists() and one.samefile(target) for one in inputs
            ):
                raise AtalaiaError(
                    Message(
                        "folder.would_replace_input",
                        "{path}: results would replace it. Choose another folder.",
                        path=target,
                    )
                )
    except OSError as error:
        raise _unwritable(out, error) from error


def write_together(out: Path, texts: Mapping[str, str]) -> None:
    """Write every file aside, then move them in. A failure leaves the folder as it was."""
    created = [path for path in (out, *out.parents) if not path.exists()]
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out, prefix=".writing-") as aside:
            for name, text in texts.items():
                Path(aside, name).write_bytes(text.encode("utf-8", "replace"))
            _swap_in(Path(aside), out, list(texts))
    except BaseException as error:
        for path in created:
            with suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            raise _unwritable(out, error) from error
        raise


def _swap_in(aside: Path, out: Path, names: list[str]) -> None:
    moves = [(out / n, aside / f"old-{n}") for n in reversed(names) if (out / n).exists()]
    moves += [(aside / name, out / name) for name in names]
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


def _unwritable(out: Path, error: OSError) -> AtalaiaError:
    return AtalaiaError(
        Message(
            "folder.unwritable",
            "{out}: the results cannot be written ({cause}). "
            "Check the folder's permissions and free space, and close any of its files.",
            out=out,
            cause=error.strerror,
        )
    )
