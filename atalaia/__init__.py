"""Atalaia tells a city's health department where to send tomorrow's tests.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from atalaia._version import __version__
from atalaia.core.errors import AtalaiaError, InputError

if TYPE_CHECKING:
    from atalaia.ingest.reading import Reading
    from atalaia.plan.options import Planning
    from atalaia.report.folder import write_results
    from atalaia.scan.clusters import Cluster
    from atalaia.scan.period import Period
    from atalaia.scan.zones import Zone
    from atalaia.sim.nne import Exclusion
    from atalaia.store.batches import Loaded
    from atalaia.store.runs import Analysis
    from atalaia.web.pages.public_map import publish_map
    from atalaia.web.server import serve
    from atalaia.workflows.accounts import Accounts
    from atalaia.workflows.backup import backup_city, restore_city
    from atalaia.workflows.cluster_review import Clusters
    from atalaia.workflows.compare_sources import compare_sources
    from atalaia.workflows.demo.run import run_demo
    from atalaia.workflows.imports import Imported, import_cases, import_reports, import_sites
    from atalaia.workflows.night.replay import replay_nights
    from atalaia.workflows.night.run import Night, run_night
    from atalaia.workflows.planning import import_results, plan_tests
    from atalaia.workflows.satscan.run import run_satscan
    from atalaia.workflows.scan_table import ScanResult, scan_table
    from atalaia.workflows.setup import init_city
    from atalaia.workflows.simulations.metapopulation import simulate_metapopulation
    from atalaia.workflows.simulations.nne import nne_table
    from atalaia.workflows.simulations.vaccination import simulate_vaccination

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
    "Accounts": "workflows.accounts",
    "Analysis": "store.runs",
    "Cluster": "scan.clusters",
    "Clusters": "workflows.cluster_review",
    "Exclusion": "sim.nne",
    "Imported": "workflows.imports",
    "Loaded": "store.batches",
    "Night": "workflows.night.run",
    "Period": "scan.period",
    "Planning": "plan.options",
    "Reading": "ingest.reading",
    "ScanResult": "workflows.scan_table",
    "Zone": "scan.zones",
    "backup_city": "workflows.backup",
    "compare_sources": "workflows.compare_sources",
    "import_cases": "workflows.imports",
    "import_reports": "workflows.imports",
    "import_results": "workflows.planning",
    "import_sites": "workflows.imports",
    "init_city": "workflows.setup",
    "nne_table": "workflows.simulations.nne",
    "plan_tests": "workflows.planning",
    "publish_map": "web.pages.public_map",
    "replay_nights": "workflows.night.replay",
    "restore_city": "workflows.backup",
    "run_demo": "workflows.demo.run",
    "run_night": "workflows.night.run",
    "run_satscan": "workflows.satscan.run",
    "scan_table": "workflows.scan_table",
    "serve": "web.server",
    "simulate_metapopulation": "workflows.simulations.metapopulation",
    "simulate_vaccination": "workflows.simulations.vaccination",
    "write_results": "report.folder",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'atalaia' has no attribute {name!r}")
        return getattr(import_module(f"atalaia.{_MODULES[name]}"), name)
