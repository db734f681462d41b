"""How reading a line list grows with its rows, beside a library that only parses the file.

python -m benchmarks.files [FORMAT...]
"""

import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import arro3.core
import arro3.io
import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely

from atalaia import scan_table

AREAS = 100
ROWS = {"csv": 100_000, "zip": 100_000, "parquet": 100_000, "dbf": 50_000, "xlsx": 5_000}


def line_list(rows: int) -> pd.DataFrame:
    """A generated SINAN export of 20 columns. One row in 20 has an unknown neighbourhood."""
    random = np.random.default_rng(0)
    days = np.datetime64("2024-01-01") + random.integers(0, 365, rows)
    areas = [f"BAIRRO {number}" for number in random.integers(0, AREAS, rows)]
    areas[::20] = [f"RUA {number}" for number in range(0, rows, 20)]
    table = pd.DataFrame({"NU_NOTIFIC": np.arange(rows), "ID_AGRAVO": "A90", "NM_BAIRRO": areas})
    table["DT_NOTIFIC"] = pd.Series(days).dt.strftime("%d/%m/%Y")
    table["CLASSI_FIN"] = random.choice(["5", "10", "8"], rows)
    return table.assign(**{f"OTHER_{number}": "2" for number in range(15)}).astype(str)


def write(table: pd.DataFrame, path: Path) -> Callable[[], object]:
    """Save the table in the format of the suffix, and return the peer's reading of it."""
    if path.suffix == ".xlsx":
        table.to_excel(path, index=False)
        return partial(pd.read_excel, path, dtype=str)
    if path.suffix == ".dbf":
        pyogrio.write_dataframe(
            table, path, driver="ESRI Shapefile", layer_options={"RESIZE": "YES"}
        )
        return partial(pyogrio.read_dataframe, path)
    if path.suffix == ".parquet":
        text = arro3.core.DataType.string()
        columns = {name: arro3.core.Array(table[name].tolist(), text) for name in table}
        arro3.io.write_parquet(arro3.core.Table.from_pydict(columns), path)
        return lambda: [c.to_pylist() for c in arro3.io.read_parquet(path).read_all().columns]
    packing = {"method": "zip", "archive_name": "t.csv"} if path.suffix == ".zip" else None
    table.to_csv(path, sep=";", index=False, compression=packing)
    return partial(pd.read_csv, path, sep=";", dtype=str)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def refuse_bomb(folder: Path, scan: Callable[[Path], object]) -> float:
    """The time to refuse a zip that states 5 GB of content."""
    with zipfile.ZipFile(folder / "bomb.zip", "w") as archive:
        archive.writestr("cases.csv", "id\n")
        archive.filelist[0].file_size = 5 * 10**9
    start = time.perf_counter()
    try:
        scan(folder / "bomb.zip")
    except ValueError:
        return time.perf_counter() - start
    raise SystemExit("the zip was not refused")


def main() -> None:
    x, y = np.divmod(np.arange(AREAS), 10) / np.float64(100)
    squares = shapely.box(x - 35, y - 8, x - 34.99, y - 7.99)
    names = {"bairro": [f"Bairro {number}" for number in range(AREAS)]}
    areas = geopandas.GeoDataFrame(names, geometry=squares, crs=4326)
    scan = partial(scan_table, areas=areas, area_key="bairro", replicates=1)
    scan(line_list(1000))
    print("| Format | Rows | Time | Ten times the rows | Growth | Against the peer |")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in sys.argv[1:] or ROWS:
            rows, times = ROWS[suffix], []
            for size in (rows, 10 * rows):
                peer = write(line_list(size), path := Path(folder, f"t{size}.{suffix}"))
                times.append(seconds(partial(scan, path)))
            small, large = times
            print(
                f"| {suffix} | {rows:,} | {small:.2f} s | {large:.1f} s | {large / small:.1f} "
                f"| {large / seconds(peer):.1f} |",
                flush=True,
            )
        print(f"A zip of 5 GB is refused in {1000 * refuse_bomb(Path(folder), scan):.1f} ms.")


if __name__ == "__main__":
    main()
