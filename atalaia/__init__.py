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
    from atalaia.ingest.reading import Reading
    from atalaia.nightly.replay import replay_nights
    from atalaia.nightly.run import Night, run_night
    from atalaia.output.files import write_results
    from atalaia.plan.options import Planning
    from atalaia.plan.zones import Zone
    from atalaia.risk.metapopulation import simulate_metapopulation
    from atalaia.risk.nne import nne_table
    from atalaia.risk.vaccination import simulate_vaccination
    from atalaia.satscan.run import run_satscan
    from atalaia.scan.clusters import Cluster
    from atalaia.scan.period import Period
    from atalaia.service.accounts import Accounts
    from atalaia.service.backup import backup_city, restore_city
    from atalaia.service.clusters import Clusters
    from atalaia.service.dashboard.public_map import publish_map
    from atalaia.service.imports import Imported, import_cases, import_reports, import_sites
    from atalaia.service.plans import import_results, plan_tests
    from atalaia.service.server import serve
    from atalaia.service.setup import init_city
    from atalaia.service.trends import compare_sources
    from atalaia.sim.nne import Exclusion
    from atalaia.store.batches import Loaded
    from atalaia.store.runs import Analysis

__all__ = [
    "Accounts",
    "Analysis",
    "AtalaiaError",
    "Cluster",
    "Clusters",
    "Exclusion",
    "Imported",
    "InputError",
    "Loaded",
    "Night",
    "Period",
    "Planning",
    "Reading",
    "ScanResult",
    "Zone",
    "__version__",
    "backup_city",
    "compare_sources",
    "import_cases",
    "import_reports",
    "import_results",
    "import_sites",
    "init_city",
    "nne_table",
    "plan_tests",
    "publish_map",
    "replay_nights",
    "restore_city",
    "run_demo",
    "run_night",
    "run_satscan",
    "scan_table",
    "serve",
    "simulate_metapopulation",
    "simulate_vaccination",
    "write_results",
]

# Imported on first use, so that `atalaia --help` does not wait for pandas and Numba.
_MODULES = {
    "Accounts": "service.accounts",
    "Analysis": "store.runs",
    "Cluster": "scan.clusters",
    "Clusters": "service.clusters",
    "Exclusion": "sim.nne",
    "Imported": "service.imports",
    "Loaded": "store.batches",
    "Night": "nightly.run",
    "Period": "scan.period",
    "Planning": "plan.options",
    "Reading": "ingest.reading",
    "ScanResult": "analysis",
    "Zone": "plan.zones",
    "backup_city": "service.backup",
    "compare_sources": "service.trends",
    "import_cases": "service.imports",
    "import_reports": "service.imports",
    "import_results": "service.plans",
    "import_sites": "service.imports",
    "init_city": "service.setup",
    "nne_table": "risk.nne",
    "plan_tests": "service.plans",
    "publish_map": "service.dashboard.public_map",
    "replay_nights": "nightly.replay",
    "restore_city": "service.backup",
    "run_demo": "demo.run",
    "run_night": "nightly.run",
    "run_satscan": "satscan.run",
    "scan_table": "analysis",
    "serve": "service.server",
    "simulate_metapopulation": "risk.metapopulation",
    "simulate_vaccination": "risk.vaccination",
    "write_results": "output.files",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'atalaia' has no attribute {name!r}")
        return getattr(import_module(f"atalaia.{_MODULES[name]}"), name)
