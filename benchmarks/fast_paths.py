"""Switch off each piece of code that exists only for speed, and show what it gains: python fast_paths.py [WORD ...]

Each run is a forked process that has imported termlot but compiled none of the workload's models. It reads, plans and
writes. The ratios are without the piece over with it. A WORD chooses the pieces that have it. Linux only.
"""

import contextlib
import math
import os
import resource
import sys
import tempfile
import time
import warnings
import zlib
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

import numpy as np
import pandas as pd
from samples import random_item
from workloads import catalogue

import termlot
from termlot.data.parsing import dates
from termlot.data.text.packed import GLUE
from termlot.files import writing
from termlot.files.cells.packed import PackedRows
from termlot.solver.compile.kernel import Hoisted
from termlot.solver.compile.translate import Translator

ITEM_COUNTS = {"eoq": 50_000, "weibull": 10_000, "pricing": 3000, "credit": 3000, "mixed": 3000}
RANDOM_ITEMS = 1000
FEW_ITEMS = 60
PROVED_ITEMS = 30
SALES_LINES = {"sales.csv": 400_000, "wide.csv": 200_000, "sales.xlsx": 40_000}
packed_columns = PackedRows.columns


def nothing_hoisted(expressions: Any, parameters: Any) -> Hoisted:
    return Hoisted(expressions, parameters, parameters)


def none_ruled_out(batch: Any, _: Any) -> np.ndarray:
    return np.zeros(len(batch), dtype=bool)


def numbers_by_repr(doubles: bytes) -> list[str]:
    return [repr(value) if value == value else "" for value in np.frombuffer(doubles).tolist()]


def no_last_values(nlp: Any, z: np.ndarray) -> None:
    vars(nlp).update(_last_x=nlp.x_by_batch(z), _last_rows=None, _last_slopes=None)


def one_time_each(cells: Any) -> Any:
    return map(dates._without_time, cells)


# Each piece: the workload on which it should matter, and the plain ways that take its place.
PIECES: dict[str, tuple[str, dict[str, Any]]] = {
    "NumPy instructions": ("pricing", {"solver.compile.kernel.MANY": math.inf}),
    "corner proofs": (
        "mixed",
        {"solver.ipopt.local.squeezed_out": none_ruled_out, "runners.cases.solving.squeezed_out": none_ruled_out},
    ),
    "Newton starts": ("weibull", {"solver.ipopt.local.suits": lambda _: False}),
    "line search": ("random", {"solver.starts.newton.search_along": lambda point, *_: point.x}),
    "shared subroutines": (
        "credit",
        {"solver.compile.problem.Translator": lambda keep_calls, **others: Translator(**others)},
    ),
    "short series": ("credit", {"solver.compile.routines.Routine.kernel": lambda self, _, i: self.kernels[-1][i]}),
    "dead ends": ("pricing", {"formulations.general.starts.dead_ends": lambda _: {}}),
    "hoisting": (
        "pricing",
        {"solver.compile.problem.hoist": nothing_hoisted, "solver.compile.routines.hoist": nothing_hoisted},
    ),
    "last values": ("random", {"solver.ipopt.stacked.StackedNlp._move_to": no_last_values}),
    "merged forms": ("few", {"runners.cases.forms._RARE": 0}),
    "distinct intervals": ("proof", {"solver.proof.enclosures._without_repeats": lambda run, *given: run(*given)}),
    "packed rows": (
        "sales.csv",
        {"files.cells.delimited.PackedRows": lambda lines: [line.split(GLUE) for line in lines]},
    ),
    "packed columns": (
        "sales.csv",
        {"files.cells.packed.PackedRows.columns": lambda *given: list(map(tuple, packed_columns(*given)))},
    ),
    "numbers as JSON": ("eoq", {"data.parsing.values._json_numbers": lambda *_: None}),
    "unquoted lines": ("sales.csv", {"files.cells.delimited._plain_lines": lambda *_: None}),
    "unwanted columns": ("wide.csv", {"files.cells.delimited._blank_out": lambda *_: None}),
    "hint of totals": ("sales.csv", {"files.cells.totals._may_hold_label": lambda _: True}),
    "times at once": ("sales.csv", {"data.parsing.dates._texts_without_time": one_time_each}),
    "calamine": ("sales.xlsx", {"files.cells.workbooks._LARGE_SHEET_BYTES": math.inf}),
    "numbers in CSV": ("eoq", {"files.writing._csv_numbers": numbers_by_repr}),
}


def lay_out_inputs() -> None:
    for workload, count in ITEM_COUNTS.items():
        catalogue(workload, count).to_csv(f"{workload}.csv", index=False)
    items = [random_item(seed, rules=seed % 2 == 0) for seed in range(RANDOM_ITEMS)]
    pd.DataFrame(items).to_csv("random.csv", index=False)
    pd.DataFrame(items[:FEW_ITEMS]).to_csv("few.csv", index=False)
    catalogue("pricing", PROVED_ITEMS).to_csv("proof.csv", index=False)

    rng = np.random.default_rng(0)
    count = SALES_LINES["sales.csv"]
    sold = catalogue("eoq", 5).drop(columns="demand").assign(demand_sd=0)  # steady, so that reading is what counts
    sold.to_csv("sold.csv", index=False)
    times = pd.Timestamp("2025-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 600 * 86_400, count)), unit="s")
    lines = pd.DataFrame({"Date": times, "SKU": rng.choice(sold["item"], count), "Qty": rng.integers(1, 4, count)})
    lines = lines.assign(**{"Net Sales": 2.45, "Status": "Closed"})
    lines.to_csv("sales.csv", index=False)
    notes = {f"Note {number}": "a remark, in quotes" for number in range(12)}
    lines[: SALES_LINES["wide.csv"]].assign(**notes).to_csv("wide.csv", index=False)
    lines[: SALES_LINES["sales.xlsx"]].to_excel("sales.xlsx", index=False, engine="xlsxwriter")


class Cost(NamedTuple):
    """A job's CPU seconds, how far it raised the peak of the memory, and a checksum of its plan."""

    seconds: float
    memory: float
    checksum: int


def peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def job(piece: str, is_on: bool) -> Cost:
    workload, plain_ways = PIECES[piece]
    for target, plain_way in () if is_on else plain_ways.items():
        mock.patch(f"termlot.{target}", plain_way).start()
    items, sales = ("sold.csv", workload) if workload in SALES_LINES else (f"{workload}.csv", None)
    output = Path(f"plan-{is_on}.csv")
    seconds, memory = time.process_time(), peak_memory()
    writing.save_csv(termlot.plan(items, sales=sales, prove=workload == "proof", workers=1).table, output)
    return Cost(time.process_time() - seconds, peak_memory() - memory, zlib.crc32(output.read_bytes()))


def compare(piece: str) -> str:
    """Run with a piece and without it, at once and on one core, so that both meet the same noise."""
    with get_context("fork").Pool(2, maxtasksperchild=1) as pool:
        fast, plain = pool.starmap(job, [(piece, True), (piece, False)], chunksize=1)
    ratios = f"CPU {plain.seconds / fast.seconds:4.2f}  memory {plain.memory / fast.memory:4.2f}"
    return f"{piece:20} {PIECES[piece][0]:11} {ratios}  {'same' if plain.checksum == fast.checksum else 'other'} digits"


def main(words: list[str]) -> None:
    warnings.simplefilter("ignore")
    termlot.plan(catalogue("eoq", 1), prove=True)  # which imports the rest
    with get_context("fork").Pool(1) as pool:  # so that the tables take none of this process's memory
        pool.apply(lay_out_inputs)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for piece in PIECES:
        if not words or any(word in piece for word in words):
            print(compare(piece), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        main(sys.argv[1:])
