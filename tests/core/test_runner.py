"""One seed gives one result, wherever and however the work is split."""

import socket
from unittest import mock

import numpy as np
import pytest
from distributed import Client, LocalCluster

from atalaia import AtalaiaError, scan_table
from atalaia.core import runner as schedulers
from atalaia.scan import montecarlo
from atalaia.scan.settings import ScanSettings
from atalaia.scan.spatial import spatial_scan
from atalaia.workflows.demo.city import generate_city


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
