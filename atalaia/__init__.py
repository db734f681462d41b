"""Atalaia tells a city's health department where to send tomorrow's tests.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from atalaia._version import __version__
from atalaia.errors import AtalaiaError, InputError

if TYPE_CHECKING:
    from atalaia.analysis import ScanResult, scan_table
    from atalaia.demo.run import run_demo
    from atalaia.output.files import write_results
    from atalaia.plan.zones import Zone
    from atalaia.scan.clusters import Cluster

__all__ = [
    "AtalaiaError",
    "Cluster",
    "InputError",
    "ScanResult",
    "Zone",
    "__version__",
    "run_demo",
    "scan_table",
    "write_results",
]

# Imported on first use, so that `atalaia --help` does not wait for pandas and Numba.
_MODULES = {
    "Cluster": "scan.clusters",
    "ScanResult": "analysis",
    "Zone": "plan.zones",
    "run_demo": "demo.run",
    "scan_table": "analysis",
    "write_results": "output.files",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'atalaia' has no attribute {name!r}")
        return getattr(import_module(f"atalaia.{_MODULES[name]}"), name)
