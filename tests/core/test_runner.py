"""One seed gives one result, wherever and however the work is split."""

import pickletools
import socket
import subprocess
import sys
import warnings
from contextlib import contextmanager
from unittest import mock

import numpy as np
import pytest
from distributed import Client, LocalCluster
from distributed.protocol.pickle import dumps
from distributed.versions import VersionMismatchWarning

from atalaia import AtalaiaError, scan_table
from atalaia._version import __version__
from atalaia.core import runner as schedulers
from atalaia.core.errors import message_of
from atalaia.core.language import shown, speaking
from atalaia.scan import montecarlo
from atalaia.scan.settings import ScanSettings
from atalaia.workflows.demo.city import generate_city
from tests.scan.engine import spatial_scan


def maxima(threads=2, **options):
    city = generate_city()
    points = np.c_[city[["lon", "lat"]], np.zeros(len(city))]
    data = points, city["cases"].to_numpy(), np.ones(len(city)), "bernoulli"
    return spatial_scan(*data, ScanSettings(**options), runner=schedulers.Runner(threads)).maxima


def test_threads_and_chunks_change_nothing():
    with mock.patch.object(montecarlo, "CENTRES_A_TASK", 10**6):
        whole = maxima(threads=1)
    with mock.patch.object(montecarlo, "CENTRES_A_TASK", 97):
        assert maxima(threads=3).tolist() == whole.tolist()


def test_more_replicates_extend_the_same_ones_and_a_seed_changes_them():
    assert maxima(replicates=1100)[:70].tolist() == maxima(replicates=70).tolist()
    assert maxima(replicates=70, seed=1).tolist() != maxima(replicates=70).tolist()


def test_the_order_of_rows_changes_nothing():
    city = generate_city()
    assert scan_table(city.sample(frac=1, random_state=1)) == scan_table(city)


def test_a_distributed_cluster_gives_the_threads_result():
    city, shares = generate_city(), []
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        address = cluster.scheduler_address
        result = scan_table(city, replicates=1100, scheduler=address, progress=shares.append)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert result == scan_table(city, replicates=1100)
    assert all(executed.values())
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_a_scheduler_that_does_not_answer_is_named():
    with socket.socket() as closed, mock.patch.object(schedulers, "_CONNECT_S", 1):
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(
            AtalaiaError, match=f"No Dask cluster with a worker answers at {address}"
        ):
            scan_table(generate_city(), scheduler=address)


WORKER = """
import asyncio, os, sys
import distributed, distributed.versions, numpy

def report(package, release):
    real = distributed.versions.get_package_info
    distributed.versions.get_package_info = lambda names: real(names) | {package: release}

def pose_as_python(release):
    report("python", release)
    real = distributed.versions.get_system_info
    distributed.versions.get_system_info = lambda: real() | {"python": release}
    # Another Python may crash on any function that it is sent, so this worker does.
    distributed.Worker.run = lambda *args, **kwargs: os._exit(1)

exec(sys.argv[2])

async def work():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "nthreads": 1}
    async with distributed.Worker(sys.argv[1], **options) as worker:
        await worker.finished()

asyncio.run(work())
"""
PYTHON = f"Python {sys.version_info.major}.{sys.version_info.minor}"


@contextmanager
def cluster_with(change):
    """A scheduler with one sound worker, and one worker process that first runs `change`."""
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        sound = set(cluster.scheduler.workers)
        command = [sys.executable, "-c", WORKER, cluster.scheduler_address, change]
        with subprocess.Popen(command) as process:
            try:
                cluster.wait_for_workers(2, timeout=120)
                (changed,) = set(cluster.scheduler.workers) - sound
                yield cluster.scheduler_address, changed
                assert process.poll() is None, "the worker crashed"
            finally:
                process.kill()


@pytest.mark.parametrize(
    ("change", "theirs", "ours", "in_portuguese"),
    [
        ("pose_as_python('3.99.0.final.0')", "Python 3.99", PYTHON, "Python 3.99"),
        (
            "import atalaia._version; atalaia._version.__version__ = '0.0.1'",
            "Atalaia 0.0.1",
            f"Atalaia {__version__}",
            "Atalaia 0.0.1",
        ),
        (
            "sys.modules['atalaia'] = None",
            "no Atalaia, or a different one",
            f"Atalaia {__version__}",
            "um Atalaia diferente, ou nenhum",
        ),
        (
            "numpy.__version__ = '2.99.0'; report('numpy', '2.99.0')",
            "NumPy 2.99.0",
            f"NumPy {np.__version__}",
            "NumPy 2.99.0",
        ),
    ],
    ids=["another Python", "another Atalaia", "no Atalaia", "another NumPy"],
)
def test_an_unfit_worker_is_refused_with_one_message(change, theirs, ours, in_portuguese):
    with cluster_with(change) as (address, worker), warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        with pytest.raises(AtalaiaError) as refusal:
            scan_table(generate_city(), scheduler=address)
    assert not [one for one in warned if one.category is VersionMismatchWarning]
    assert str(refusal.value) == (
        f"The Dask worker at {worker} has {theirs}, but this computer has {ours}. "
        "Give every worker the same Python, Atalaia and NumPy as this computer."
    )
    with speaking("pt"):
        assert shown(message_of(refusal.value)).startswith(
            f"O worker do Dask em {worker} tem {in_portuguese}, mas este computador tem {ours}."
        )


def test_another_patch_release_of_python_is_accepted_with_dasks_warning():
    release = f"{sys.version_info.major}.{sys.version_info.minor}.99.final.0"
    change = f"run = distributed.Worker.run; pose_as_python('{release}'); "
    with (
        cluster_with(change + "distributed.Worker.run = run") as (address, _),
        pytest.warns(VersionMismatchWarning, match=release),
        schedulers.open_runner(address) as runner,
    ):
        assert len(runner.client.nthreads()) == 2


def test_workers_are_asked_for_their_releases_by_a_name_alone():
    sent = pickletools.genops(dumps(schedulers.installed_releases))
    contents = [value for _, value, _ in sent if isinstance(value, str | bytes)]
    assert contents == ["atalaia.core.runner", "installed_releases"]
