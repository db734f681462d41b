"""atalaia demo"""

from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.terminal import progress_bar, say


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the results.")] = Path(
        "demo-output"
    ),
    no_serve: Annotated[
        bool, Option("--no-serve", help="Only write files. This version never does more.")
    ] = False,
) -> None:
    """Scan a generated city and a real example, and write their maps."""
    with progress_bar("Scanning (the first scan takes longer)"):
        from atalaia.demo.run import run_demo
        from atalaia.output.summary import summarise

        results = run_demo(out)
    for page, result in results.items():
        say(f"== {page.parent.name} ==", *summarise(result), "")
    say(*(f"Open the map: {page}" for page in results))
