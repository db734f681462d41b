"""Text and progress on the terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from atalaia.core.compiling import on_compiling
from atalaia.core.language import _, shown


def say(*lines: str, error: bool = False) -> None:
    """Print lines as plain text: no control character in a user's label reaches the terminal."""
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    for line in lines:
        plain = "".join(character if character.isprintable() else " " for character in shown(line))
        print(plain.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None] | None]:
    """A function that takes the share done, or None where nobody is watching.

    If a kernel has to be compiled meanwhile, that is said even where there is no bar.
    """
    notice = _("Compiling for this computer. That is done once, and takes up to half a minute.")
    with on_compiling(lambda: say(notice, error=True)), _bar(description) as progress:
        yield progress


@contextmanager
def _bar(description: str) -> Iterator[Callable[[float], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns()[:-1], TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task(description, total=None)
        yield lambda share: progress.update(task, total=1, completed=share)
