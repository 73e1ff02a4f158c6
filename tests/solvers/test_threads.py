"""Calls run on one BLAS thread, and leave the process's settings as they found them."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import ThreadpoolController

import fracsem as fs

D = fs.RiemannLiouville(1.5)
SCHEME = fs.Scheme(fs.Mesh.uniform(4), 3)
POOLS = ThreadpoolController().select(internal_api="openblas").select(threading_layer="pthreads")
USERS_OWN = 3
PATIENCE = 60  # seconds, so that a failure does not hang

pytestmark = pytest.mark.skipif(not POOLS.lib_controllers, reason="no OpenBLAS with its own pool")


def counts():
    return {pool.num_threads for pool in POOLS.lib_controllers}


@pytest.fixture(autouse=True)
def _settings_are_restored():
    with POOLS.limit(limits=USERS_OWN):
        fs.solve(D, 1, scheme=SCHEME)  # other Python threads may set the count after this
        yield
        assert counts() == {USERS_OWN}


@pytest.mark.parametrize(
    "call",
    [
        lambda f: fs.solve(D, f, tol=1e-3),
        lambda f: fs.solve(D - f, 1, scheme=SCHEME).error_estimate,
        lambda f: fs.eigs(D, 1, weight=f, tol=1e-3),
        lambda f: fs.evolve(D, f, [0.1], tol=1e-2),
        lambda f: fs.Factorization(D - f, SCHEME).solve(f),
        lambda f: fs.assemble(D - f, SCHEME),
    ],
    ids=["solve", "estimate", "eigs", "evolve", "Factorization", "assemble"],
)
def test_each_entry_point_works_on_one_thread(call):
    seen = set()

    def one(x):
        seen.update(counts())
        return np.ones_like(x)

    call(one)
    assert seen == {1}


def test_a_failure_restores_the_settings():
    with pytest.raises(fs.SingularProblemError):
        fs.solve(fs.Derivative(2) + np.pi**2, 1)


def test_an_inner_call_leaves_the_outer_one_limited():
    seen = set()

    def load(x):
        values = fs.solve(D, 1, scheme=SCHEME)(0.5) * np.ones_like(x)
        seen.update(counts())
        return values

    fs.solve(D, load, scheme=SCHEME)
    assert seen == {1}


def test_the_limit_lasts_until_the_last_python_thread_is_done():
    def start(pool):
        inside, go_on = threading.Event(), threading.Event()

        def load(x):
            inside.set()
            go_on.wait(PATIENCE)
            return x

        future = pool.submit(fs.solve, D, load, scheme=SCHEME)
        inside.wait(PATIENCE)
        return go_on, future

    seen = []
    with ThreadPoolExecutor(2) as pool:
        for go_on, future in [start(pool), start(pool)]:
            seen.append(counts())
            go_on.set()
            future.result()
        seen.append(counts())
    assert seen == [{1}, {1}, {USERS_OWN}]
