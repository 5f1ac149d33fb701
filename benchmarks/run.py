"""Time whole commands side by side, and check that their answers agree: python benchmarks/run.py [PART ...].

Parts: a workload's name, or workloads for all six; startup, layer, days, suppliers, sales, scaling, workers, report,
proof; and random and million, which run the first release too, and only when they are named. For Linux, in a git clone.
"""

import compileall
import importlib.util
import os
import platform
import re
import runpy
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import asl
import numpy as np
import pandas as pd
from workloads import WORKLOADS, catalogue, varying

ITEMS, AGREE = 10_000, 1e-5
RIVAL_ITEMS = {"scipy": 500, "pyomo": 100}
"""The rivals' loops take the same time for each item, so they run on the first rows, and that part is scaled up."""
PAIRS = 3
HERE = Path(__file__).resolve().parent
FIRST_RELEASE = "c1ef6bb"
LAST_RELEASE = "5bc238c"
TERMLOT = [sys.executable, "-m", "termlot"]
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass
class Run:
    """`megabytes` is the peak of the largest process."""

    seconds: float
    megabytes: float
    printed: str


def timed(*command: Any, release: str | None = None, partly: bool = False) -> Run:
    """`release` is the folder of another termlot. With `partly`, some rows may end without a plan."""
    environment = os.environ | ONE_THREAD | ({"PYTHONPATH": release} if release else {})
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as said:
        began = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=said, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        out.seek(0), said.seek(0)
        if os.waitstatus_to_exitcode(status) not in (0, int(partly)):
            sys.exit(f"{command} failed:\n{said.read()[-2000:]}")
        return Run(seconds, usage.ru_maxrss / 1024, out.read() + said.read())


def plan(items: pd.DataFrame, *options: Any, workers: int = 1, **how: Any) -> tuple[Run, pd.DataFrame]:
    items.to_csv("items.csv", index=False, float_format="%.6g")
    run = timed(*TERMLOT, "plan", "items.csv", "-o", "plan.csv", "--workers", workers, *options, **how)
    return run, pd.read_csv("plan.csv")


def binding_limits(items: pd.DataFrame, free: pd.DataFrame) -> tuple[list[float], list[Any]]:
    amounts = [0.7 * free["order_value"].sum(), 0.55 * (items["volume"] * free["peak_stock"]).sum()]
    return amounts, ["--budget", amounts[0], "--capacity", amounts[1]]


def rival_seconds(route: str, items: pd.DataFrame, ours: pd.DataFrame, limited: bool) -> tuple[float, str]:
    """The rival's time for all items, and how its answers compare."""
    count, total = RIVAL_ITEMS[route] // (4 if limited else 1), len(items)
    if route == "scipy":  # a longer table has plainer items, of which more are needed to time the loop well
        count *= total // ITEMS
    items, ours, amounts = items[:count], ours[:count], list[float]()
    if limited:
        amounts, options = binding_limits(items, ours)
        ours = plan(items, *options)[1]
    items.to_csv("some.csv", index=False, float_format="%.6g")
    run = timed(sys.executable, HERE / "rivals.py", route, "some.csv", "rival.csv", *amounts)
    loop = float(run.printed.split()[0])
    behind = pd.read_csv("rival.csv")["objective"] - (-ours["annual_profit"]).fillna(ours["annual_cost"])
    size = ours.filter(regex="^cost_").abs().sum(axis=1)
    if limited:  # the rival gives a bound, which lies a little below the optimum
        agreement = f"its bound is {-behind.sum() / size.sum():.0e} lower"
        wrong = not -1e-3 < behind.sum() / size.sum() < AGREE
    else:
        worse = int((behind > AGREE * size).sum())
        agreement = f"{count - worse} of {count} agree" + f", {worse} worse" * bool(worse)
        wrong = bool((behind < -AGREE * size).any()) or worse > count / 20
    if wrong:
        sys.exit(f"{route} and termlot disagree: {(behind / size).describe()}")
    return run.seconds + loop * (total / count - 1), agreement


def side_by_side(workload: str, routes: list[str]) -> None:
    items = catalogue(workload, 10 * ITEMS if workload == "eoq" else ITEMS)
    run, table = plan(items)
    floor = float(timed(sys.executable, HERE / "floor.py", "items.csv").printed.split()[0])
    line = f"{workload}: termlot {run.seconds:.1f} s, {floor:.2f} s of it evaluating formulas"
    if limited := workload == "limits":
        alone, (run, within) = run, plan(items, *binding_limits(items, table)[1])
        gap = "a gap above 1e-6" if "(the gap)" in run.printed else "a gap below 1e-6"
        assert run.printed.count("would save") == 2 and (within["status"] == "optimal").all(), run.printed
        line = (
            f"{workload}: termlot {run.seconds:.1f} s, {run.seconds / alone.seconds:.1f} times as long as alone, {gap}"
        )
    for route in routes:
        seconds, agreement = rival_seconds(route, items, table, limited)
        line += f"; {route} {seconds:.0f} s, {seconds / run.seconds:.1f} times as long ({agreement})"
    print(line, flush=True)


def startup() -> None:
    timed(*TERMLOT, "example", "grocer")
    for arguments in (["--help"], ["plan", "grocer.csv"], ["reproduce"]):
        seconds = statistics.median(timed(*TERMLOT, *arguments).seconds for _ in range(5))
        print(f"termlot {' '.join(arguments)}: {seconds:.2f} s", flush=True)


def layer() -> None:
    """The same items through a declared model, and through `plan`."""
    rng, items = np.random.default_rng(0), catalogue("eoq", ITEMS).drop(columns="volume")
    days, charged, earned = rng.integers(10, 90, ITEMS), rng.uniform(0.1, 0.3, ITEMS), rng.uniform(0.02, 0.1, ITEMS)
    built_in, table = plan(
        items.assign(terms=[f"net {day}" for day in days], interest_charged=charged, interest_earned=earned)
    )
    written = pd.read_csv("items.csv")
    names = {"demand": "D", "order_cost": "K", "unit_cost": "c", "interest_charged": "Ic", "interest_earned": "Ie"}
    rows = written[list(names)].rename(columns=names)
    rows.assign(h=written["holding_rate"] * written["unit_cost"], M=days / 365).to_csv("rows.csv", index=False)
    page = (HERE.parent / "docs" / "models.md").read_text("utf-8")
    Path("goyal.py").write_text(page.split("```python")[1].split("best =")[0])
    own = timed(*TERMLOT, "solve", "goyal.py", "rows.csv", "-o", "optima.csv", "--workers", 1)
    assert np.allclose(pd.read_csv("optima.csv")["Q"], table["order_quantity"], rtol=AGREE)
    print(
        f"layer: a Model takes {own.seconds:.1f} s, {own.seconds / built_in.seconds:.2f} times as long as plan",
        flush=True,
    )


def days() -> None:
    plan(varying(1))  # compiles the simulation, once for all later runs
    (small, alone), (large, _) = (plan(varying(count), partly=True) for count in (1000, 10_000))
    assert alone.equals(plan(varying(1000), workers=2, partly=True)[1])
    print(
        f"days: 1,000 items in {small.seconds:.0f} s; 10,000 take {large.seconds / small.seconds:.1f} times as long",
        flush=True,
    )


def suppliers() -> None:
    plan(varying(1))
    whole, table = plan(varying(2000, 50), workers=2, partly=True)
    assert set(table["status"]) <= {"optimal", "infeasible"}
    one = timed(*TERMLOT, "order", "items.csv", "--supplier", 0, "--date", "2027-01-04", partly=True)
    print(
        f"suppliers: 2,000 items from 50 in {whole.seconds:.0f} s on two cores "
        f"({(table['status'] == 'infeasible').sum()} cannot reach their targets); one's order in {one.seconds:.1f} s",
        flush=True,
    )


def sales() -> None:
    """Read two million lines of a till, and a workbook of a tenth of them, also with an earlier release."""
    rng = np.random.default_rng(0)
    count = 2_000_000
    items = catalogue("eoq", 5)  # few, so that planning them is not what is timed
    times = pd.Timestamp("2025-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 600 * 86_400, count)), unit="s")
    names = items["item"].to_numpy()[rng.integers(0, len(items), count)]
    lines = pd.DataFrame({"Date": times, "SKU": names, "Qty": rng.integers(1, 4, count), "Net Sales": 2.45})
    lines["Status"] = np.where(rng.random(count) < 0.02, "Voided", "Closed")
    lines.to_csv("sales.csv", index=False)
    lines[: count // 10].to_excel("sales.xlsx", index=False, engine="xlsxwriter")
    items = items.drop(columns="demand")
    plan(varying(1))  # compiles the simulation
    text = plan(items, "--sales", "sales.csv")[0]
    before = release_folder(LAST_RELEASE)
    plan(varying(1), release=before)
    now, then = (plan(items, "--sales", "sales.xlsx", release=each)[0] for each in (None, before))
    print(
        f"sales: {count:,} lines in {text.seconds:.1f} s and {text.megabytes:.0f} MB; a workbook of {count // 10:,} in "
        f"{now.seconds:.1f} s, {now.seconds / then.seconds:.2f} of the time with openpyxl",
        flush=True,
    )


def scaling() -> None:
    small, large = (plan(catalogue("weibull", count))[0] for count in (ITEMS, 10 * ITEMS))
    print(
        f"scaling: {10 * ITEMS:,} items in {large.seconds:.1f} s and {large.megabytes:.0f} MB, "
        f"{large.seconds / small.seconds / 10:.2f} times the time per item of {ITEMS:,}",
        flush=True,
    )


def workers() -> None:
    items = catalogue("weibull", 10 * ITEMS)
    gains = []
    for _ in range(PAIRS):
        (one, alone), (two, shared) = plan(items), plan(items, workers=2)
        assert alone.equals(shared)
        gains.append(one.seconds / two.seconds)
    print(
        f"workers: {len(items):,} items, two are {statistics.median(gains):.2f} times as fast as one "
        f"({min(gains):.2f} to {max(gains):.2f} in {PAIRS} pairs of runs)",
        flush=True,
    )


def report() -> None:
    items = catalogue("weibull", ITEMS)
    plain = plan(items)[0].seconds
    for name in ("plan.html", "plan.xlsx"):
        more, size = plan(items, "-o", name)[0].seconds / plain, Path(name).stat().st_size / 1e6
        print(f"report: {name} takes {more:.1f} times as long as CSV alone, and {size:.1f} MB", flush=True)


def proof() -> None:
    """The reference items with --prove; and SCIP, which is given only the winning case of the first few."""
    plan(catalogue("eoq", 1), "--prove")  # compiles the interval rules, once for all later runs
    for name in ("core", "rules"):
        run, table = plan(pd.read_csv(HERE.parent / "tests" / "reference" / f"{name}.csv"), "--prove")
        print(f"proof: {table['proved'].sum()} of {len(table)} in {name}, {run.seconds / len(table):.2f} s an item")
    if importlib.util.find_spec("pyscipopt") is None:
        print("SCIP is left out, since it needs: pip install pyscipopt")
        return
    run, table = plan(pd.read_csv(HERE.parent / "tests" / "reference" / "core.csv")[:15], "--prove")
    closed, seconds = timed(sys.executable, HERE / "scip.py", "items.csv", 15, 5).printed.split()[:2]
    print(
        f"proof: of 15 items, termlot proves {table['proved'].sum()} in {run.seconds:.0f} s; SCIP closes the winning "
        f"case of {closed} in {float(seconds):.0f} s, with 5 s for each",
        flush=True,
    )


def release_folder(commit: str) -> str:
    """Return a folder that holds a release, from the repository's history."""
    Path(commit, "termlot").mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", commit], cwd=HERE.parent, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-xC", f"{commit}/termlot"], input=archive, check=True)
    return str(Path(commit).resolve())


def random() -> None:
    """The tests' items, which mix all features."""
    make = runpy.run_path(str(HERE.parent / "tests" / "support" / "samples.py"))["random_item"]
    items = pd.DataFrame([make(seed, rules=seed % 2) for seed in range(700_000, 703_000)])
    (now, ours), (then, theirs) = (
        plan(items, partly=True, release=each) for each in (None, release_folder(FIRST_RELEASE))
    )
    mine, other = ((-table["annual_profit"]).fillna(table["annual_cost"]) for table in (ours, theirs))
    behind = (mine - other) / theirs.filter(regex="^cost_").abs().sum(axis=1)
    print(
        f"random: 3,000 items in {now.seconds:.0f} s, {now.seconds / then.seconds:.2f} of the first release's time; "
        f"{(behind > 1e-7).sum()} plans are worse, {(behind < -1e-7).sum()} better, "
        f"{(ours['status'] != theirs['status']).sum()} of another status",
        flush=True,
    )


def million() -> None:
    items = catalogue("weibull", 1_000_000)
    now, then = (plan(items, workers=2, release=each)[0] for each in (None, release_folder(FIRST_RELEASE)))
    print(
        f"million: {now.seconds:.0f} s on two workers, {now.seconds / then.seconds:.2f} of the first release's time; "
        f"{now.megabytes:.0f} MB in the main process, against {then.megabytes:.0f}",
        flush=True,
    )


def main(wanted: list[str]) -> None:
    others: dict[str, Callable[[], None]] = {
        each.__name__: each
        for each in (startup, layer, days, suppliers, sales, scaling, workers, report, proof, random, million)
    }
    wanted = [part for word in wanted for part in (WORKLOADS if word == "workloads" else [word])]
    if set(wanted) - {*WORKLOADS, *others}:
        sys.exit(__doc__)
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    print(f"{processor[0]}, {os.cpu_count()} cores, Python {platform.python_version()}; {ITEMS:,} items on one core")
    # As pip does on installing, and has done for the rivals' libraries. Python may have been told not to by itself.
    for path in subprocess.check_output(["git", "ls-files", "*.py"], cwd=HERE.parent, text=True).splitlines():
        compileall.compile_file(HERE.parent / path, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["PYOMO_CONFIG_DIR"] = folder
        if fault := asl.build(Path(folder)):
            print(f"Pyomo's stock route is left out, since it needs g++ and libamplsolver-dev: {fault}")
        for part in wanted or [*WORKLOADS, *list(others)[:-2]]:
            if part in others:
                others[part]()
            else:
                side_by_side(part, ["scipy"] if fault else ["scipy", "pyomo"])


if __name__ == "__main__":
    main(sys.argv[1:])
