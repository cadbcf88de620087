"""Sweeps on a real Dask scheduler and worker processes, all on loopback."""

import asyncio
import json
import queue
import socket
import subprocess
import sys
import threading
import time

import dask.config as dask_config
import distributed
import pytest

import trajopt
from trajopt.studies import cluster

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def dask(tmp_path, monkeypatch):
    """`dask("worker", ...)` starts that command, and the process ends with the test."""
    processes = []
    # Where a killed worker's connection is not seen to close, as under Wine, Dask would wait five minutes for it.
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL", "15s")

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def scheduler(dask, tmp_path):
    """The scheduler's process and its address."""
    file = tmp_path / "scheduler.json"
    process = dask("scheduler", "--port", "0", "--scheduler-file", str(file))
    while process.poll() is None:
        try:
            return process, json.loads(file.read_text())["address"]
        except (OSError, ValueError):
            time.sleep(0.05)
    pytest.fail("the scheduler did not start")


def test_a_sweep_outlives_a_worker_killed_in_mid_run(study, cnes, thrusts, dask, scheduler, tmp_path):
    _, address = scheduler
    options = ("--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path))
    workers = {name: dask("worker", address, "--name", name, *options) for name in ("first", "second")}
    killed = []
    with distributed.Client(address, set_as_default=False) as observer:
        observer.wait_for_workers(2, timeout=60)
        names = {at: worker["name"] for at, worker in observer.scheduler_info()["workers"].items()}

        def kill_a_busy_worker(line):
            busy = [names[at] for at, tasks in observer.processing().items() if tasks]
            if busy and not killed and not line.startswith("0 of"):
                killed.append(workers[busy[0]])
                killed[0].kill()

        found = trajopt.sweep(cnes, thrusts, tmp_path / "out", scheduler=address, progress=kill_a_busy_worker)
        assert len(killed) == len(observer.nthreads()) == 1
    assert found.cases == study.cases


def test_a_lost_scheduler_ends_the_sweep_with_a_message(cnes, thrusts, scheduler):
    process, address = scheduler

    def kill_the_scheduler(line):
        if "no workers yet" in line:
            process.kill()

    with pytest.raises(trajopt.TrajoptError, match="the same command resumes"):
        trajopt.sweep(cnes, thrusts, scheduler=address, progress=kill_the_scheduler)


def test_an_address_with_no_scheduler_is_bad_input(cnes, thrusts, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))  # ours, and not listening
        with pytest.raises(trajopt.InputError, match="scheduler: no scheduler answers"):
            trajopt.sweep(cnes, thrusts, tmp_path, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


def refusal(cnes, thrusts, address):
    """The message for an address, from a thread that the test can give up on."""
    messages = queue.SimpleQueue()

    async def as_in_a_notebook():
        try:
            trajopt.sweep(cnes, thrusts, scheduler=address)
        except trajopt.InputError as error:
            messages.put(str(error))

    threading.Thread(target=asyncio.run, args=(as_in_a_notebook(),), daemon=True).start()
    return messages.get(timeout=30)


def test_the_dashboard_and_a_worker_are_not_taken_for_the_scheduler(cnes, thrusts, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 1.0)
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **loopback) as local:
        dashboard = f"127.0.0.1:{local.scheduler.http_server.port}"
        for address in (f"tcp://{dashboard}", local.workers[0].address):
            assert "but not as a scheduler" in refusal(cnes, thrusts, address)
        assert "not the dashboard's" in refusal(cnes, thrusts, f"http://{dashboard}/status")


@pytest.mark.parametrize(
    ("scheme", "settings", "message"),
    [
        ("tls", {}, "needs TLS, which is not set up here; set ca-file"),
        ("tls", {"tls.ca-file": "gone.pem", "tls.client.cert": "gone.pem"}, "TLS set-up cannot be loaded"),
        ("tcp", {"require-encryption": True}, "requires encryption; give an address that starts with tls://"),
    ],
)
def test_a_fault_of_the_tls_set_up_is_named(cnes, thrusts, scheme, settings, message):
    configured = {f"distributed.comm.{key}": value for key, value in settings.items()}
    with socket.socket() as silent, dask_config.set(configured):
        silent.bind(("127.0.0.1", 0))
        assert message in refusal(cnes, thrusts, f"{scheme}://127.0.0.1:{silent.getsockname()[1]}")


def test_without_dask_the_message_names_the_extra(cnes, thrusts, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(trajopt.InputError, match="cluster extra"):
        trajopt.sweep(cnes, thrusts, scheduler="never used")
