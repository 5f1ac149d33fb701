"""Which jobs start their workers before they read."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from termlot.interface.cli.early_workers import likely_worker_count
from termlot.interface.cli.options import WorkerOptions


@pytest.mark.parametrize(
    ("path", "options", "cores", "count"),
    [
        ("large.csv", {}, 8, 2),
        ("large.csv", {}, 1, 0),
        ("large.csv", {"workers": 1}, 8, 0),
        ("large.csv", {"workers": -3}, 8, 0),
        ("large.csv", {"scheduler": "tcp://127.0.0.1:8786"}, 8, 0),
        ("small.csv", {}, 8, 0),
        ("small.csv", {"workers": 500}, 4, 4),
        ("missing.csv", {}, 8, 0),
        (None, {}, 8, 0),
    ],
)
def test_workers_start_early_only_where_they_are_likely_to_be_used(monkeypatch, folder, path, options, cores, count):
    monkeypatch.setattr("loky.cpu_count", lambda: cores)
    monkeypatch.setattr("termlot.interface.cli.early_workers._LARGE_TABLE_BYTES", 10)
    Path(folder, "small.csv").write_text("item")
    Path(folder, "large.csv").write_text("item,demand")
    assert likely_worker_count(SimpleNamespace(path=path, worker_options=WorkerOptions(**options))) == count
