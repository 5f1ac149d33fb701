"""Processes, a real Dask cluster on loopback, threads, and what goes wrong with them."""

import functools
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import distributed
import pandas as pd
import psutil
import pytest
import samples
from wine import UNDER_WINE

import termlot
from termlot.runners.cases import workers as processes
from termlot.runners.steady import batching
from termlot.solver.ipopt import call as ipopt

ITEMS = pd.DataFrame(samples.weibull_items(40))
LIMITS = [termlot.Budget(250_000), termlot.Limit(150, lambda m: m.annual_spoiled_units / 10)]


def require_dask():
    if UNDER_WINE:
        pytest.skip("Dask waits without end for Wine's two clocks to agree")


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr("termlot.runners.cases.workers._BATCH_WORK", 30)


def assert_same(plan, other):
    for name in ("table", "cases", "limits"):
        pd.testing.assert_frame_equal(getattr(plan, name), getattr(other, name), check_exact=True)


def workers_left():
    return [child for child in psutil.Process().children() if "popen_loky" in " ".join(child.cmdline())]


def test_processes_give_the_same_plan():
    alone = termlot.plan(ITEMS, LIMITS, workers=1)
    assert alone.limits_cost > 0
    assert_same(termlot.plan(ITEMS, LIMITS, workers=2), alone)
    assert not workers_left()


def test_workers_that_were_started_ahead_are_used_and_the_rest_are_ended(monkeypatch):
    with processes.starting_ahead(3, "termlot.runners.steady.plan"):
        monkeypatch.setattr(processes, "_new_process", lambda: pytest.fail("another process was started"))
        assert termlot.plan(ITEMS, workers=2).table.equals(termlot.plan(ITEMS, workers=1).table)
    assert not workers_left()


def test_a_dask_cluster_gives_the_same_plan(cli):
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    require_dask()
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert_same(termlot.plan(ITEMS, LIMITS, scheduler=client), termlot.plan(ITEMS, LIMITS, workers=1))
        assert (
            cli("plan", "pricing.csv", "--scheduler", cluster.scheduler_address).out == cli("plan", "pricing.csv").out
        )
        assert_same(termlot.plan(ITEMS[:3], scheduler=cluster), termlot.plan(ITEMS[:3]))
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 3


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("termlot.runners.cases.workers._PATIENCE", 1)
    require_dask()
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        run = cli("plan", "pricing.csv", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert run.code == 2 and "no Dask scheduler answers" in run.err


def deadly(demand, only_once=None):
    """A stand-in for the batch function that ends its process on meeting one item."""

    def plan_steady_items(solve, items, **options):
        if demand in items.demand and not (only_once and os.path.exists(only_once)):
            if only_once:
                Path(only_once).touch()
            os._exit(9)
        return solve(items, **options)

    return functools.partial(plan_steady_items, batching.plan_steady_items)


def test_a_worker_that_dies_once_loses_nothing(monkeypatch, folder):
    expected = termlot.plan(ITEMS, workers=1)
    monkeypatch.setattr(batching, "plan_steady_items", deadly(ITEMS["demand"][7], str(folder / "died")))
    assert_same(termlot.plan(ITEMS, workers=2), expected)
    assert (folder / "died").exists()


def test_an_item_that_kills_its_worker_fails_alone(monkeypatch):
    monkeypatch.setattr(batching, "plan_steady_items", deadly(ITEMS["demand"][1]))
    table = termlot.plan(ITEMS[:3], workers=2).table
    assert table["status"].tolist() == ["optimal", "failed", "optimal"] and "died" in table["message"][1]
    assert not workers_left()


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_leaves_no_file_and_no_process(workers):
    header, rows = pd.DataFrame(samples.weibull_items(5000)).to_csv(index=False, float_format="%.4g").split("\n", 1)
    Path("many.csv").write_text(f"{header}\n{rows * 24}")
    before = set(os.listdir())
    command = [sys.executable, "-m", "termlot", "plan", "many.csv", "-o", "out.csv", "--workers", str(workers)]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as run:
        while sum(each.cpu_times().user for each in [run, *run.children()]) < 1.5 + 2 * workers:
            assert run.poll() is None, "it ended before it could be interrupted"
            time.sleep(0.05)
        children = run.children()
        os.killpg(run.pid, signal.SIGINT)
        assert run.communicate(timeout=60)[1] == "" and run.returncode == 130
    alive = psutil.wait_procs(children, timeout=1)[1]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive) and set(os.listdir()) == before


def test_ctrl_c_inside_a_callback_of_ipopt_is_not_lost():
    code = f"""
import signal, termlot
from termlot.solver.ipopt.stacked import StackedNlp
from termlot.solver.ipopt import local
local.suits = lambda _: False
signal.signal(signal.SIGINT, signal.default_int_handler)
for callback in ("hessian", "hessianstructure"):
    own = getattr(StackedNlp, callback)
    setattr(StackedNlp, callback, lambda *given: signal.raise_signal(signal.SIGINT) or own(*given))
    try:
        termlot.solve(termlot.Item(**{samples.CHEESE}))
    except KeyboardInterrupt:
        print(callback)
    setattr(StackedNlp, callback, own)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "hessian\nhessianstructure\n"


def test_calls_from_several_threads():
    items = [termlot.Item(**samples.CHEESE | {"demand": 500 * n, "demand_shape": 1 + n % 2 / 5}) for n in range(1, 17)]
    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(termlot.solve, items)) == list(map(termlot.solve, items))


@pytest.mark.parametrize("effort", [ipopt.Effort(1e-4, 0), ipopt.Effort(1e-4, 300, seconds=0)], ids=["steps", "time"])
def test_ipopt_out_of_steps_or_time_gives_failed_and_no_number(monkeypatch, effort):
    monkeypatch.setattr("termlot.solver.ipopt.local._LADDER", [(1, effort, 1)])
    monkeypatch.setattr("termlot.solver.ipopt.local.suits", lambda _: False)
    row = termlot.plan([samples.CHEESE]).table.iloc[0]
    assert row["status"] == "failed" and pd.isna(row["annual_cost"])
