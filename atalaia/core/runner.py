"""Where a Dask graph runs: on this process's threads, or on a `distributed` cluster."""

import logging
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import dask
import dask.threaded
import numpy as np
from dask.system import CPU_COUNT

from atalaia._version import __version__
from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message

if TYPE_CHECKING:
    from dask.delayed import Delayed
    from distributed import Client, Future

Progress = Callable[[float], None]

_CONNECT_S = 15
_NO_WORKER_S = 120


@dataclass(frozen=True)
class Runner:
    """Runs graphs. With no `client`, they run on this process's threads."""

    threads: int = CPU_COUNT
    client: "Client | None" = None

    def compute(
        self, result: "Delayed", steps: Sequence["Delayed"], on_step: Callable[[], None]
    ) -> Any:
        """Compute `result`. `steps` are tasks that it depends on, and `on_step` follows each."""
        if self.client is None:
            keys = {step.key for step in steps}

            def finished(key: str, *_: object) -> None:
                if key in keys:
                    on_step()

            hooks = [(None, None, None, finished, None)]
            # Given the name "threads" instead, Dask would take time to import `distributed`.
            get = dask.threaded.get
            pool = _threads(self.threads)
            try:
                answer = result.compute(scheduler=get, pool=pool, callbacks=hooks)
            except BaseException:
                # A compiled task cannot be interrupted. Neither Ctrl-C nor later work waits for it.
                pool.shutdown(wait=False, cancel_futures=True)
                raise
            pool.shutdown()
            return answer

        from distributed import KilledWorker

        try:
            with warnings.catch_warnings():
                # The data rides in the graph on purpose: scattered data dies with its worker.
                warnings.filterwarnings("ignore", "Sending large graph")
                *parts, whole = self.client.compute([*steps, result])
            for part in parts:
                _wait_for(self.client, part)
                on_step()
            return _wait_for(self.client, whole)
        except (KilledWorker, CancelledError, OSError) as error:
            raise AtalaiaError(
                Message(
                    "dask.lost",
                    "The Dask cluster lost its workers or its scheduler during the scan. Check "
                    "their memory and their logs.",
                )
            ) from error


def _threads(count: int) -> ThreadPoolExecutor:
    """Threads for one graph, which see the caller's context variables, such as its language."""
    context = copy_context()

    def inherit() -> None:
        for variable, value in context.items():
            variable.set(value)

    return ThreadPoolExecutor(count, initializer=inherit)


def _wait_for(client: "Client", future: "Future[object]") -> object:
    """Dask gives a dead worker's tasks to another, but would wait for ever if none is left."""
    while True:
        try:
            return future.result(timeout=_CONNECT_S)
        except TimeoutError:
            client.wait_for_workers(1, timeout=_NO_WORKER_S)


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
    from distributed.versions import VersionMismatchWarning

    with ExitStack() as stack:
        target: str | LocalCluster = scheduler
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
            # Dask's table of differing versions is held back, so that a refusal is one message.
            with warnings.catch_warnings(record=True) as held_back:
                warnings.simplefilter("always", VersionMismatchWarning)
                client = stack.enter_context(
                    Client(target, timeout=_CONNECT_S, set_as_default=False)
                )
            client.wait_for_workers(1, timeout=_CONNECT_S)
        except (OSError, ValueError) as error:
            raise AtalaiaError(
                Message(
                    "dask.no_answer",
                    "No Dask cluster with a worker answers at {scheduler}. Check the address, or "
                    "leave the scheduler out to use this computer's cores.",
                    scheduler=scheduler,
                )
            ) from error
        _check_workers(client)
        if scheduler == "local":
            client.run(ignore_ctrl_c)
        for warning in held_back:
            warnings.warn(warning.message, stacklevel=1)
        yield Runner(max(sum(client.nthreads().values()), 1), client)


def ignore_ctrl_c() -> None:
    """A terminal's Ctrl-C also reaches local workers. It is for this process to stop them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def installed_releases() -> dict[str, str]:
    """The releases that must be the same on every worker. Each worker runs this on request.

    NumPy may change its random streams between releases, and one seed must give one result.
    """
    return {"Atalaia": __version__, "NumPy": np.__version__}


def _check_workers(client: "Client") -> None:
    """Refuse a worker with another Python, Atalaia or NumPy, without sending it any bytecode.

    Bytecode from another Python can crash a worker. So Python is checked first, by the version
    that the worker reports. `installed_releases` is then sent by its name, and a worker that
    cannot import it answers with an error.
    """
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    for worker, report in client.get_versions()["workers"].items():  # type: ignore[index]
        theirs = ".".join(report["host"]["python"].split(".")[:2])
        if theirs != python:
            raise _unfit(worker, f"Python {theirs}", f"Python {python}")
    for worker, answer in client.run(installed_releases, on_error="return").items():
        if isinstance(answer, OSError):
            continue  # the worker has just left, and will be given no task
        if isinstance(answer, Exception):
            missing = Message("dask.no_atalaia", "no Atalaia, or a different one")
            raise _unfit(worker, missing, f"Atalaia {__version__}")
        for name, release in installed_releases().items():
            if answer.get(name) != release:
                raise _unfit(worker, f"{name} {answer.get(name)}", f"{name} {release}")


def _unfit(worker: str, theirs: str, ours: str) -> AtalaiaError:
    return AtalaiaError(
        Message(
            "dask.unfit_worker",
            "The Dask worker at {worker} has {theirs}, but this computer has {ours}. Give every "
            "worker the same Python, Atalaia and NumPy as this computer.",
            worker=worker,
            theirs=theirs,
            ours=ours,
        )
    )
