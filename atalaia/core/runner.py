"""Where a Dask graph runs: on this process's threads, or on a `distributed` cluster."""

import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import dask
import dask.threaded
import numpy as np
from dask.system import CPU_COUNT

from atalaia._version import __version__
from atalaia.core.errors import AtalaiaError

Progress = Callable[[float], None]

_CONNECT_S = 15
_NO_WORKER_S = 120


@dataclass(frozen=True)
class Runner:
    """Runs graphs. `client` is a `distributed.Client`, or None for local threads."""

    threads: int = CPU_COUNT
    client: Any = None

    def compute(self, result: Any, steps: Sequence[Any], on_step: Callable[[], None]) -> Any:
        """Compute `result`, calling `on_step` as each of `steps`, which it depends on, ends."""
        if self.client is None:
            keys = {step.key for step in steps}

            def finished(key: str, *_: Any) -> None:
                if key in keys:
                    on_step()

            hooks = [(None, None, None, finished, None)]
            # Not by the name "threads", for which Dask takes time to import `distributed`.
            get = dask.threaded.get
            return result.compute(scheduler=get, num_workers=self.threads, callbacks=hooks)

        from distributed import KilledWorker

        try:
            with warnings.catch_warnings():
                # The data rides in the graph on purpose: scattered data dies with its worker.
                warnings.filterwarnings("ignore", "Sending large graph")
                *parts, whole = self.client.compute([*steps, result])
            for part in parts:
                self._wait_for(part)
                on_step()
            return self._wait_for(whole)
        except (KilledWorker, CancelledError, OSError) as error:
            raise AtalaiaError(
                "The Dask cluster lost its workers or its scheduler during the scan. "
                "Check their memory and their logs."
            ) from error

    def _wait_for(self, future: Any) -> Any:
        """Dask gives a dead worker's tasks to another, but would wait for ever if none is left."""
        while True:
            try:
                return future.result(timeout=_CONNECT_S)
            except TimeoutError:
                self.client.wait_for_workers(1, timeout=_NO_WORKER_S)


def stepper(progress: Progress | None, steps: int, end: float = 1) -> Callable[[], None]:
    """An `on_step` that takes `progress` from 0 to `end` in that many equal steps.

    >>> step = stepper(print, 2)
    >>> step(); step()
    0.5
    1.0
    """
    shares = iter(np.linspace(0, end, steps + 1)[1:].tolist())
    return (lambda: progress(next(shares))) if progress else (lambda: None)


@contextmanager
def open_runner(scheduler: str | None) -> Iterator[Runner]:
    """Threads for None, a cluster started here for "local", or else the cluster at an address."""
    if scheduler is None:
        yield Runner()
        return

    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        target: Any = scheduler
        if scheduler == "local":
            stack.enter_context(dask.config.set({"distributed.admin.tick.limit": "1h"}))
            target = stack.enter_context(
                LocalCluster(
                    n_workers=CPU_COUNT,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    # With no dashboard it still opens a port, by default 8787.
                    scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                    silence_logs=logging.CRITICAL,
                )
            )
        try:
            client = stack.enter_context(Client(target, timeout=_CONNECT_S, set_as_default=False))
            client.wait_for_workers(1, timeout=_CONNECT_S)
        except (OSError, ValueError) as error:
            raise AtalaiaError(
                f"No Dask cluster with a worker answers at {scheduler}. Check the address, "
                "or leave the scheduler out to use this computer's cores."
            ) from error
        _check_versions(client)
        yield Runner(max(sum(client.nthreads().values()), 1), client)


def _check_versions(client: Any) -> None:
    def installed() -> tuple[str, str] | None:
        # A nested function travels by value, so it also runs where Atalaia is missing.
        try:
            import numpy

            from atalaia import _version
        except ImportError:
            return None
        return _version.__version__, numpy.__version__

    # NumPy may change its random streams between releases, and one seed must give one result.
    here = installed()
    for worker, there in client.run(installed, on_error="ignore").items():
        if there != here:
            raise AtalaiaError(
                f"The Dask worker at {worker} needs Atalaia {__version__} "
                "and the same NumPy as this computer."
            )
