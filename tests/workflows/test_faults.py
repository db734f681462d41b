"""Real processes, really killed."""

import os
import signal
import threading
from contextlib import contextmanager, suppress

import httpx
import numpy as np
import pytest
from distributed import Client, LocalCluster

from atalaia import run_night
from atalaia.settings.home import Home
from tests import town
from tests.town import wait_for

PEOPLE = 60


@pytest.fixture
def private(tmp_path):
    home = Home(tmp_path / "city")
    town.set_up(home)
    return home


@contextmanager
def streaming(client):
    """Citizens who each send one report, and retry as a phone would. Gives every status seen."""
    participants, seen, done = [town.enrol(client) for _ in range(PEOPLE)], [], threading.Event()

    def send(own):
        with httpx.Client(base_url=client.base_url, timeout=30, trust_env=False) as phone:
            for participant in own:
                status = None
                while status != 201 and not done.wait(0.1):
                    status = None
                    with suppress(httpx.TransportError):
                        status = town.report(phone, participant, key="the one").status_code
                    seen.append((status, participant["Authorization"]))

    threads = [threading.Thread(target=send, args=[participants[n::4]]) for n in range(4)]
    for thread in threads:
        thread.start()
    try:
        yield seen
    finally:
        done.set()
        for thread in threads:
            thread.join()


def acknowledged(seen):
    return {who for status, who in list(seen) if status == 201}


def assert_each_stored_once(home, seen):
    wait_for(lambda: len(acknowledged(seen)) == PEOPLE)
    assert town.query(home, "SELECT count(*), count(DISTINCT participant) FROM report") == [
        (PEOPLE, PEOPLE)
    ]


def test_the_server_killed_mid_stream(private):
    with town.serving(private) as client, streaming(client) as seen:
        wait_for(lambda: len(acknowledged(seen)) >= 10)
        client.process.kill()
        wait_for(lambda: seen[-1][0] is None)
        assert 10 <= len(acknowledged(seen)) < PEOPLE
        with town.serving(private, client.base_url.port):
            assert_each_stored_once(private, seen)
    assert not (private.database_folder / "data" / "postmaster.pid").exists()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_postgres_stopped_mid_stream(private, how):
    keeper = private.database_folder / "keeper.lock"
    with town.serving(private) as client, streaming(client) as seen:
        os.kill(int(keeper.read_text()), signal.SIGSTOP)  # or it would restart the server at once
        try:
            wait_for(lambda: len(acknowledged(seen)) >= 10)
            pid = (private.database_folder / "data" / "postmaster.pid").read_text().split()[0]
            os.kill(int(pid), how)
            wait_for(lambda: seen[-1][0] == 503)
            assert len(acknowledged(seen)) < PEOPLE
            for path in ("/healthz", "/api/v1/zones"):
                answer = client.get(path)
                assert (answer.status_code, answer.headers["Retry-After"]) == (503, "5")
            assert "atalaia_database_up 0.0" in client.get("/metrics").text
        finally:
            os.kill(int(keeper.read_text()), signal.SIGCONT)
        assert_each_stored_once(private, seen)
        assert {status for status, _ in seen} == {201, 503}
        assert client.get("/healthz").status_code == 200


def test_a_dask_worker_killed_mid_scan(home):
    town.load_outbreak(home)
    town.load(home, "reports", town.as_well(town.scattered(np.random.default_rng(1), 7000, "q")))
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        pids, killed_at = list(client.run(os.getpid).values()), []

        def kill_one(share):
            if not killed_at:
                killed_at.append(share)
                os.kill(pids[0], signal.SIGKILL)

        night = run_night(home, scheduler=cluster.scheduler_address, progress=kill_one)
        assert pids[0] not in client.run(os.getpid).values()
    assert killed_at[0] < 0.1
    assert night.analyses[0].result.zones
    assert night.analyses == run_night(home).analyses


def test_the_run_killed_mid_publication(home):
    town.load_outbreak(home)
    run_night(home)
    tables = ("analysis", "analysis_file", "finding")
    before = [town.count(home, table) for table in tables]
    with town.serving(home) as client:
        good = client.get("/api/v1/zones").json()
        assert good["features"]
        assert not good["run"]["stale"]
        # It has written its analysis and its files when it reaches this lock.
        with town.holding(home, "LOCK finding IN SHARE MODE"), town.start(home, "run") as process:
            wait_for(lambda: town.someone_waits(home))
            assert client.get("/api/v1/zones").json()["features"] == good["features"]
            process.kill()
        wait_for(lambda: client.get("/api/v1/zones").json()["run"]["stale"])
        after = client.get("/api/v1/zones").json()
        assert (after["features"], after["run"]["id"]) == (good["features"], good["run"]["id"])
        assert [town.count(home, table) for table in tables] == before
        run_night(home)
        assert not client.get("/api/v1/zones").json()["run"]["stale"]
    statuses = town.query(home, "SELECT status FROM run ORDER BY id")
    assert statuses == [("published",), ("failed",), ("published",)]
