"""The quick ways to read and write long tables, beside the plain ones."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import termlot
from termlot.data.parsing.numbers import TYPED
from termlot.data.parsing.values import plain_numbers
from termlot.files.writing import write_csv


def test_a_long_file_is_read_like_a_short_one(monkeypatch, folder):
    lines = [f'"bolt, {n}",{100 + n},2.5,8,0.2,x{n}' for n in range(11)]
    lines[4], lines[7] = "short,50,2,8,0.2", "long,50,2,5,8,0.2,y"
    (folder / "items.csv").write_text("\n".join(["item,demand,unit_cost,order_cost,holding_rate,note", *lines]))
    whole = termlot.plan(folder / "items.csv").table
    monkeypatch.setattr("termlot.files.cells.packed._CHUNK", 3)
    assert termlot.plan(folder / "items.csv").table.equals(whole) and whole["status"].tolist().count("invalid") == 1


def test_csv_is_written_as_the_csv_module_reads_it():
    texts = ['a,"b"', "line\nbreak", "bare\rreturn", None, " é "]
    frame = pd.DataFrame({"t,x": texts, "f": [0.1, np.nan, -0.0, 1e300, 1 / 3], "n": pd.array([1, None, 3, 4, 5])})
    write_csv(frame, stream := io.StringIO(newline=""))
    header, *rows = csv.reader(io.StringIO(stream.getvalue(), newline=""))
    assert header == ["t,x", "f", "n"] and [row[0] for row in rows] == [text or "" for text in texts]
    assert [row[1:] for row in rows] == [["0.1", "1"], ["", ""], ["-0.0", "3"], ["1e+300", "4"], [repr(1 / 3), "5"]]


def test_numbers_are_written_as_python_writes_them():
    rng = np.random.default_rng(0)
    values = np.append(
        rng.normal(size=20_000) * 10.0 ** rng.integers(-9, 20, 20_000), [0, 1e-4, 1e15, 1e16, np.inf, 12]
    )
    write_csv(pd.DataFrame({"x": values}), stream := io.StringIO())
    assert stream.getvalue().split()[1:] == list(map(repr, values.tolist()))


@pytest.mark.parametrize("odd", ["7", "", ".5", "5.", "+1", "007", "1E3", "-0.0", "1e-400", "9" * 30, "4.35e+2"])
def test_a_column_of_numbers_is_read_as_python_reads_each(odd):
    rng = np.random.default_rng(0)
    cells = [*map(repr, (rng.normal(size=500) * 10.0 ** rng.integers(-20, 20, 500)).tolist()), odd]
    assert np.array_equal(plain_numbers(cells, TYPED), [float(cell or "nan") for cell in cells], equal_nan=True)


@pytest.mark.parametrize("odd", ["1\n2", "1,2", "1e999", "-", "1.2.3", "null", "١"])
def test_a_column_with_anything_else_is_left_to_be_read_cell_by_cell(odd):
    assert plain_numbers(["1", odd, "3"], TYPED) is None
