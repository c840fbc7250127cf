"""Executors, a Dask cluster on loopback, and processes that end with their parent."""

import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import suppress
from dataclasses import replace

import psutil
import pytest

import qaop_qasm
from qaop_qasm import QaopError
from tests.support.runs import InMemoryRemote, files_in

GRID = {"over": {"lambda2": [0.05, 0.1, 0.2]}, "repeats": 2, "standardize": True, "seed": 1}
GRID |= {"shots": 200}


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def undated(rows):
    return [row | {"date": None} for row in rows]


class Inline(Executor):
    """Runs each task at once, after ``meddle`` has had its arguments."""

    def __init__(self, meddle=lambda arguments: arguments):
        self.meddle, self.targets = meddle, []

    def submit(self, function, *arguments):
        future = Future()
        self.targets.append(arguments[2].target)
        try:
            future.set_result(function(*self.meddle(list(arguments))))
        except Exception as error:
            future.set_exception(error)
        return future


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("qaop_qasm._sweep.sweep.sweep_chart", lambda _: None)
        folder = tmp_path_factory.mktemp("alone")
        yield undated(qaop_qasm.sweep("example:iris", "aer", folder, workers=1, **GRID))


def test_threads_give_the_same_rows_and_stay_open(expected, folder):
    with ThreadPoolExecutor(3) as threads:
        rows = qaop_qasm.sweep("example:iris", "aer", folder, executor=threads, **GRID)
        assert threads.submit(int).result() == 0
    assert undated(rows) == expected


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks by default")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_of_a_process_that_has_simulated_does_not_hang(expected, folder):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as fork:
        options = GRID | {"over": {"lambda2": [0.05]}, "repeats": 1, "executor": fork}
        assert undated(qaop_qasm.sweep("example:iris", "aer", folder, **options)) == expected[:1]


def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed(expected, folder):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    # Without a dashboard a scheduler still serves its health, by default on a fixed port.
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, **settings) as cluster:
        finished = {}

        def kill_midway():
            until(lambda: len(list(folder.glob("points/*/*/run.json"))) >= 3)
            os.kill(cluster.workers[0].pid, signal.SIGKILL)
            for results in folder.glob("points/*/*/targets/aer/results/*.json"):
                finished[results] = results.stat().st_mtime_ns

        victim, killer = cluster.workers[0].pid, threading.Thread(target=kill_midway)
        killer.start()
        address = cluster.scheduler_address
        rows = qaop_qasm.sweep("example:iris", "aer", folder, scheduler=address, **GRID)
        killer.join()
        assert cluster.workers[0].pid != victim
    assert undated(rows) == expected
    assert 2 <= len(finished) < len(rows)
    earliest = sorted(finished, key=finished.get)[:2]
    assert [path.stat().st_mtime_ns for path in earliest] == [finished[path] for path in earliest]


def test_billable_points_stay_in_the_submitting_process(sweep):
    remote, executor = InMemoryRemote(), Inline()
    sweep(remote, "aer", executor=executor)
    assert (executor.targets, len(remote.jobs)) == (["aer"] * 2, 2)


def test_an_interruption_cancels_the_points_that_wait_on_the_callers_executor(sweep, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    waiting, idle = [Future(), Future()], Executor()
    pending = iter(waiting)
    idle.submit = lambda *_: next(pending)
    monkeypatch.setattr("qaop_qasm._sweep.local.as_completed", interrupt)
    with pytest.raises(KeyboardInterrupt):
        sweep("aer", executor=idle)
    assert [future.cancelled() for future in waiting] == [True, True]


def test_a_broken_executor_loses_no_finished_point(sweep, folder):
    def break_the_first(arguments):
        if arguments[2].coordinates.lambda2 == 0.5:
            raise BrokenExecutor
        return arguments

    with pytest.raises(QaopError, match="finished points are kept"):
        sweep("aer", executor=Inline(break_the_first))
    kept = files_in(folder / "points")
    assert [row.state for row in sweep("aer").rows] == ["done"] * 2
    assert kept
    assert kept.items() < files_in(folder / "points").items()


def test_a_worker_with_its_own_disk_or_another_release_is_refused(sweep, tmp_path):
    def elsewhere(arguments):
        arguments[2] = replace(arguments[2], sweep_folder=tmp_path / "other")
        return arguments

    with pytest.raises(QaopError, match="does not see this sweep"):
        sweep("aer", executor=Inline(elsewhere))
    assert not (tmp_path / "other").exists()
    with pytest.raises(QaopError, match=r"Install 9\.9 there"):
        sweep("aer", executor=Inline(lambda arguments: [*arguments[:-1], "9.9"]))


def test_a_scheduler_that_is_out_of_reach_stops_the_sweep_before_it_spends(folder, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("qaop_qasm._sweep.workers._CONNECT_SECONDS", 0.1)
    remote = InMemoryRemote()
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(QaopError, match="Cannot reach a Dask scheduler"):
            qaop_qasm.sweep(
                "example:iris", [remote, "aer"], folder, scheduler=address, confirm=True
            )
    assert remote.jobs == []


def test_without_dask_the_error_names_the_extra(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(QaopError, match=r"extra \[dask\]"):
        qaop_qasm.sweep("example:iris", "aer", folder, scheduler="tcp://127.0.0.1:1")


def test_workers_end_with_a_killed_parent():
    script = """
import os, time
from qaop_qasm._sweep.workers import Workers
with Workers(processes=2).opened(2) as pool:
    print(pool.submit(os.getpid).result(), flush=True)
    list(pool.map(time.sleep, [300, 300]))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        busy = int(parent.stdout.readline())
        children = psutil.Process(parent.pid).children()
        assert busy in {child.pid for child in children}
        parent.kill()

    def has_ended(child):
        with suppress(psutil.NoSuchProcess):
            return child.status() == psutil.STATUS_ZOMBIE
        return True

    until(lambda: all(map(has_ended, children)), seconds=30)
