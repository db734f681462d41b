"""Compiling the usual kernels during set-up, so that the first scan does not wait for that."""

from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import numpy as np


def compile_usual_kernels() -> None:
    """Run the scans that cities run by default, on a few generated rows.

    That is done once for each installation. A mark beside the kernels says that it has been.
    """
    from atalaia.core.compiler import cache_folder

    folder = cache_folder(Path(__file__).parents[1] / "scan" / "kernels")
    if folder is None or (folder / "usual").exists():
        return
    _scan_generated_rows()
    with suppress(OSError):
        (folder / "usual").touch()


def _scan_generated_rows() -> None:
    from dataclasses import replace

    from atalaia.core.runner import Runner
    from atalaia.geo.space import Sphere
    from atalaia.scan.clusters import find_clusters
    from atalaia.scan.locations import Locations
    from atalaia.scan.period import Period
    from atalaia.scan.rows import Rows
    from atalaia.scan.settings import ScanSettings

    steps, first = np.arange(6), date(2024, 1, 1)
    cases, names = np.array([9, 1, 1, 1, 1, 7]), list("abcdef")
    xy = np.column_stack([steps / 100, np.zeros(6)])
    counts = Rows("poisson", Sphere(), xy, cases, np.full(6, 20.0), names, names)
    period = Period(time="prospective", start=first, end=first + timedelta(5))
    dated = replace(counts, model="permutation", days=first.toordinal() + steps, period=period)
    for rows in (counts, replace(counts, model="bernoulli"), dated):
        find_clusters(Locations(rows), ScanSettings(), Runner())
