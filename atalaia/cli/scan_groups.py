"""The options of a scan's windows, of its secondary clusters and of several data sets."""

import functools
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import option_group
from atalaia.cli.period import number_or_word
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.scan.settings import Combination, Penalty, ScanSettings, Secondary, WindowKind
from atalaia.workflows.scan_options import SAME_SET, DataSets, ScanWindows, SecondaryClusters

window_option = functools.partial(Option, rich_help_panel="Windows")
secondary_option = functools.partial(Option, rich_help_panel="Secondary clusters")
_sets_option = functools.partial(Option, rich_help_panel="Several data sets")


def _windows(
    window: Annotated[
        WindowKind | None,
        window_option(help="Their shape. Default: circle, or network with --network or --streets."),
    ] = None,
    ellipses: Annotated[
        str | None,
        window_option(
            metavar="RATIO:ANGLES,...", help="The ellipses. Default: 1.5:4,2:6,3:9,4:12,5:15."
        ),
    ] = None,
    penalty: Annotated[
        Penalty | None,
        window_option(help=f"For long, thin ellipses. Default: {ScanSettings.penalty}."),
    ] = None,
    nearest: Annotated[
        int | None,
        window_option(
            help=f"The most areas in a flexible window. Default: {ScanSettings.nearest}."
        ),
    ] = None,
    restriction: Annotated[
        float | None,
        window_option(
            metavar="P",
            help="A restricted window takes only areas whose own p is below this. "
            f"Default: {ScanSettings.restriction}.",
        ),
    ] = None,
    network: Annotated[
        Path | None,
        window_option(metavar="FILE", help="Links: from, to, length. Default: areas that touch."),
    ] = None,
    streets: Annotated[
        Path | None, window_option(metavar="FILE", help="Measure distance along these lines.")
    ] = None,
    grid: Annotated[
        str | None,
        window_option(metavar="FILE|METRES", help="The windows' centres, or their spacing."),
    ] = None,
) -> ScanWindows:
    return ScanWindows(
        shape=window,
        ellipses=None if ellipses is None else _ellipses(ellipses),
        penalty=penalty,
        nearest=nearest,
        restriction=restriction,
        network=network,
        streets=streets,
        grid=number_or_word(grid),
    )


def _secondary(
    secondary: Annotated[
        Secondary, secondary_option(help="How they are found. 'both' is hierarchical and gini.")
    ] = SecondaryClusters.method,
    iterations: Annotated[
        int | None,
        secondary_option(help=f"The most iterative scans. Default: {ScanSettings.iterations}."),
    ] = None,
    cutoff: Annotated[
        float | None,
        secondary_option(
            metavar="P",
            help=f"The p that iterative and Gini clusters need. Default: {ScanSettings.cutoff}.",
        ),
    ] = None,
    gini_shares: Annotated[
        str | None,
        secondary_option(metavar="A,B", help="The sizes that Gini tries. Default: 0.01 to 0.5."),
    ] = None,
    max_reported_share: Annotated[
        float | None,
        secondary_option(help="Report only clusters up to this share of the population."),
    ] = None,
) -> SecondaryClusters:
    shares = None if gini_shares is None else list(map(number_or_word, gini_shares.split(",")))
    return SecondaryClusters(
        method=secondary,
        iterations=iterations,
        cutoff=cutoff,
        gini_shares=shares,
        max_reported_share=max_reported_share,
    )


def _data_sets(
    set_column: Annotated[
        str | None, _sets_option(metavar="COLUMN", help="The column that names each row's set.")
    ] = None,
    others: Annotated[
        list[str] | None,
        _sets_option("--with", metavar="FILE", help="A further data set. NAME=FILE also names it."),
    ] = None,
    combine: Annotated[
        Combination | None,
        _sets_option(help="Clusters in any set, or in all together. Default: multivariate."),
    ] = None,
) -> DataSets | None:
    if not (set_column or others or combine):
        return None
    files = dict(map(_named_file, others or ()))
    if len(files) < len(others or ()):
        raise InputError(SAME_SET)
    return DataSets(column=set_column, others=files, combine=combine or DataSets.combine)


def _named_file(text: str) -> tuple[str, Path]:
    name, _, file = text.partition("=")
    if name and file and not Path(text).exists():
        return name, Path(file)
    return Path(text).stem, Path(text)


def _ellipses(text: str) -> list[tuple[float, int]]:
    try:
        pairs = (one.split(":") for one in text.split(","))
        return [(float(ratio), int(angles)) for ratio, angles in pairs]
    except ValueError:
        raise InputError(
            Message(
                "cli.ellipses",
                "--ellipses takes pairs of an axis ratio and a number of angles, as in 2:6,4:12.",
            )
        ) from None


with_windows = option_group(_windows)
with_secondary = option_group(_secondary)
with_data_sets = option_group(_data_sets)
