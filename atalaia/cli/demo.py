"""atalaia demo"""

import socket
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _

_USUAL_PORT = 8000


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the results.")] = Path(
        "demo-output"
    ),
    no_serve: Annotated[bool, Option("--no-serve", help="Stop once the maps are written.")] = False,
) -> None:
    """Load a generated city into PostGIS, run its nights and serve it; and scan real data."""
    with progress_bar(_("Preparing (the first time takes longer)")):
        from atalaia.report.scan.summary import summarise
        from atalaia.store.binaries import missing_server
        from atalaia.workflows.demo.run import run_demo
        from atalaia.workflows.warm_up import compile_usual_kernels

        compile_usual_kernels()
        results = run_demo(out)
    for page, result in results.items():
        say(f"== {page.parent.name} ==", *summarise(result), "")
    say(*(_("Open the map: {path}", path=page) for page in results))
    if lack := missing_server():
        say(_("These maps were made from files. The live service needs PostGIS."), lack)
    elif not no_serve:
        from atalaia.web.demo_server import serve_demo

        serve_demo(out, _free_port(), lambda *lines: say("", *lines, _("Press Ctrl-C to stop.")))


def _free_port() -> int:
    try:
        socket.create_server(("127.0.0.1", _USUAL_PORT)).close()
    except OSError:
        return 0
    return _USUAL_PORT
