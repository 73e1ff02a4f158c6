"""Many fits on local processes and on a cluster give what one process gives."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import pytest

from fracsem import FracsemError
from fracsem._fitting import cluster as clusters
from fracsem._fitting import workers
from fracsem._fitting.workers import _on_a_worker, workers_for
from tests.command_line import run

from .files import STEADY, X, fitted, steady, write

MANY = f"{STEADY} --guess alpha=1.4 d=1 --starts 2 --bootstrap 4 --replicates all.csv"


def outcome(flags=""):
    write("x,u", X, steady(noise=0.02))
    values, errors, _ = fitted(f"{MANY} {flags}")
    return values, errors, Path("all.csv").read_text()


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        worker_dashboard_address="127.0.0.1:0",
    ) as started:
        yield started


@pytest.mark.slow
def test_the_seed_decides_and_not_the_processes():
    alone = outcome()
    assert len(alone[2].splitlines()) == 5
    assert outcome("--workers 2") == alone != outcome("--seed 1")


def _fatal_once(mark, job, version):
    """The first worker to take a bootstrap's job ends itself, as a machine that is lost."""
    if job.args[2] is False:
        try:
            os.close(os.open(mark, os.O_CREAT | os.O_EXCL))
        except FileExistsError:
            pass
        else:
            os._exit(1)
    return _on_a_worker(job, version)


@pytest.mark.slow
def test_a_cluster_gives_the_same_though_it_loses_a_worker(cluster, monkeypatch, tmp_path):
    alone, flags = outcome(), f"--scheduler {cluster.scheduler_address}"
    monkeypatch.setattr(workers, "_on_a_worker", partial(_fatal_once, str(tmp_path / "lost")))
    assert outcome(flags) == alone
    assert (tmp_path / "lost").exists()


@pytest.mark.slow
def test_a_local_process_that_dies_is_reported():
    with pytest.raises(FracsemError, match="fewer --workers"), workers_for(2, None) as pool:
        pool.run("dying", [partial(os._exit, 1)])


_PARENT = """
from functools import partial
from fracsem._fitting.workers import workers_for

with workers_for(2, None) as pool:
    pool.run("waiting", [partial(exec, "print(flush=True); import time; time.sleep(100)")] * 2)
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs these signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGKILL"])
def test_busy_workers_end_with_their_parent(name):
    """They share its standard output, which closes only when the last of them has gone."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", _PARENT], **pipes) as parent:
        assert parent.stdout.readline() == parent.stdout.readline() == b"\n"
        parent.send_signal(getattr(signal, name))
        parent.communicate(timeout=50)
    assert parent.returncode == -getattr(signal, name)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the cluster at")
@pytest.mark.parametrize(
    ("mishap", "message"),
    [(lambda own: own.scale(0), "lost every worker"), (lambda own: own.close(), "has closed")],
)
def test_a_cluster_that_cannot_finish_is_reported(cluster, monkeypatch, mishap, message):
    monkeypatch.setattr(clusters, "PATIENCE_SECONDS", 3)
    ending = threading.Thread(target=mishap, args=[cluster])
    with workers_for(1, cluster.scheduler_address) as pool:
        ending.start()
        with pytest.raises(FracsemError, match=message):
            pool.run("waiting", [partial(time.sleep, 0.2)] * 500)
    ending.join()


@pytest.mark.slow
def test_a_scheduler_that_is_not_there(monkeypatch):
    write("x,u", X, steady())
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        assert "no Dask scheduler answers" in run(f"fit {MANY} --scheduler {address}", 1).stderr


def test_the_extra_is_named_and_versions_must_agree(monkeypatch):
    write("x,u", X, steady())
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "fracsem[dask]" in run(f"fit {MANY} --scheduler 127.0.0.1:1", 1).stderr
    with pytest.raises(FracsemError, match="install one version"):
        _on_a_worker(dict, "0.0.1")
