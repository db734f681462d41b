"""The options of `scan_table` that come in groups, and the check that each has an effect."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from atalaia.core.checks import check_rules, is_within
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.phrases import any_of
from atalaia.ingest.reading import File
from atalaia.scan.settings import Combination, Model, Penalty, ScanSettings, Secondary, WindowKind

if TYPE_CHECKING:
    import pandas as pd

FLEXIBLE = ("flexible", "restricted")
LINKED = ("network", *FLEXIBLE)
SAME_SET = Message(
    "scan_options.same_set",
    "Each data set needs its own file and its own name. To name one, write --with NAME=FILE.",
)
_ROUND = ("circle", "ellipse")
_SPACING = Message("scan_options.rule.grid", "a file, or a number of metres above 0")


@dataclass(frozen=True, kw_only=True)
class ScanWindows:
    """The shape of the windows that a scan tries. A field that is None takes its usual value.

    The shape is a circle, or "network" if you give `network` or `streets`. `grid` is a table of
    centres, or their spacing in metres. docs/how-to/scan-other-shapes.md describes each field.

    >>> ScanWindows(penalty="strong")
    Traceback (most recent call last):
    atalaia.core.errors.InputError: --penalty has no effect here. It needs --window ellipse.
    """

    shape: WindowKind | None = None
    ellipses: Sequence[tuple[float, int]] | None = None
    penalty: Penalty | None = None
    nearest: int | None = None
    restriction: float | None = None
    network: "pd.DataFrame | File | None" = None
    streets: File | None = None
    grid: "pd.DataFrame | File | float | None" = None

    def __post_init__(self) -> None:
        shape = ScanSettings(**_window_settings(self)).window
        if isinstance(self.grid, Real):
            check_rules(("grid", self.grid, is_within(self.grid, math.inf), _SPACING))
        if self.network is not None and self.streets is not None:
            raise InputError(
                Message("scan_options.two_networks", "Give --network or --streets, but not both.")
            )
        for name, shapes in {
            "ellipses": ("ellipse",),
            "penalty": ("ellipse",),
            "nearest": FLEXIBLE,
            "restriction": ("restricted",),
            "network": LINKED,
            "streets": ("network",),
            "grid": _ROUND,
        }.items():
            _check_effect(name, getattr(self, name) is not None, "window", shape, shapes)


@dataclass(frozen=True, kw_only=True)
class SecondaryClusters:
    """How the clusters after the first are found. A field that is None takes its usual value.

    docs/how-to/scan-a-file.md describes each field.
    """

    method: Secondary = "hierarchical"
    iterations: int | None = None
    cutoff: float | None = None
    gini_shares: Sequence[float] | None = None
    max_reported_share: float | None = None

    def __post_init__(self) -> None:
        ScanSettings(**_secondary_settings(self))
        for name, methods in {
            "iterations": ("iterative",),
            "cutoff": ("iterative", "gini", "both"),
            "gini_shares": ("gini", "both"),
        }.items():
            _check_effect(name, getattr(self, name) is not None, "secondary", self.method, methods)


@dataclass(frozen=True, kw_only=True)
class DataSets:
    """Several data sets that are scanned together, such as citizens' reports and official cases.

    Either a `column` names the data set of each row, or `others` holds the further tables by
    name. docs/how-to/scan-several-sets.md explains both.
    """

    column: str | None = None
    others: "Mapping[str, pd.DataFrame | File]" = field(default_factory=dict)
    combine: Combination = "multivariate"

    def __post_init__(self) -> None:
        ScanSettings(combine=self.combine)
        if not isinstance(self.others, Mapping) or bool(self.column) == bool(self.others):
            raise InputError(
                Message(
                    "scan_options.sets",
                    "Several data sets need either --set-column or --with, but not both. In "
                    'Python, give either column or others, as in others={{"reports": table}}.',
                )
            )


def shape_of(windows: ScanWindows) -> WindowKind:
    has_network = windows.network is not None or windows.streets is not None
    return windows.shape or ("network" if has_network else "circle")


def with_groups(
    plain: ScanSettings,
    model: Model | None,
    windows: ScanWindows | None,
    secondary: SecondaryClusters | None,
    data_sets: DataSets | None,
) -> ScanSettings:
    """The whole settings. An option that the others leave with no effect is refused."""
    from atalaia.scan.models import MODELS  # which brings in NumPy

    check_rules(
        _group("windows", windows, ScanWindows),
        _group("secondary", secondary, SecondaryClusters),
        _group("data_sets", data_sets, DataSets),
    )
    settings = replace(
        plain,
        **_window_settings(windows or ScanWindows()),
        **_secondary_settings(secondary or SecondaryClusters()),
        combine=data_sets.combine if data_sets else plain.combine,
    )
    in_space, growing = (*_ROUND, *LINKED), (*_ROUND, "network")
    for name, other, values in (
        ("min_risk", "rates", ("high", "both")),
        ("min_cases", "rates", ("high", "both")),
        ("max_risk", "rates", ("low", "both")),
        ("max_share", "window", in_space),
        ("max_radius_m", "window", in_space),
        ("max_reported_share", "window", in_space),
        ("overlap", "window", growing),
        ("overlap", "secondary", ("hierarchical", "both")),
    ):
        # Where the rule for overlap has no say, clusters never overlap, so "none" is true too.
        is_given = getattr(settings, name) not in (getattr(ScanSettings, name), "none")
        _check_effect(name.removesuffix("_m"), is_given, other, getattr(settings, other), values)
    undirected = [name for name, one in MODELS.items() if not one.has_direction]
    if model in undirected and settings.rates != ScanSettings.rates:
        raise no_effect("rates", "model", [name for name in MODELS if name not in undirected])
    return settings


def no_effect(name: str, other: str, values: Sequence[str]) -> InputError:
    return InputError(
        Message(
            "scan_options.no_effect",
            "{option} has no effect here. It needs --{other} {values}.",
            option="--" + name.replace("_", "-"),
            other=other,
            values=any_of(values),
        )
    )


def _check_effect(name: str, is_given: bool, other: str, value: str, values: Sequence[str]) -> None:
    if is_given and value not in values:
        raise no_effect(name, other, values)


def _group(name: str, given: object, kind: type) -> tuple[str, object, bool, Message]:
    rule = Message("scan_options.rule.group", "an atalaia.{kind}", kind=kind.__name__)
    return name, type(given).__name__, given is None or isinstance(given, kind), rule


def _window_settings(windows: ScanWindows) -> dict[str, Any]:
    names = "ellipses", "penalty", "nearest", "restriction"
    return {"window": shape_of(windows), **_given(windows, names)}


def _secondary_settings(secondary: SecondaryClusters) -> dict[str, Any]:
    names = "iterations", "cutoff", "gini_shares", "max_reported_share"
    return {"secondary": secondary.method, **_given(secondary, names)}


def _given(group: object, names: Sequence[str]) -> dict[str, object]:
    """The fields that are set. Lists become tuples, and one value stands for a list of one."""
    given = {name: _frozen(one) for name in names if (one := getattr(group, name)) is not None}
    for name in given.keys() & {"ellipses", "gini_shares"}:
        given[name] = given[name] if isinstance(given[name], tuple) else (given[name],)
    return given


def _frozen(value: object) -> object:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value
