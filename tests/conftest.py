import contextlib
import functools
import gc
import hashlib
import io
import os
import pickle
import shutil
import sys
import tempfile
import threading
from importlib import resources
from pathlib import Path
from types import SimpleNamespace

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")
gc.set_threshold(100_000)  # as the command does, since models and tables are made of many small objects

import pandas as pd  # noqa: E402
import pytest  # noqa: E402
from loky.backend.reduction import dumps  # noqa: E402
from wine import UNDER_WINE  # noqa: E402

from termlot.interface.cli.main import app  # noqa: E402
from termlot.interface.cli.process import explaining_errors  # noqa: E402

if UNDER_WINE:
    vars(sys.modules["_winapi"]).pop("CopyFile2", None)  # which Wine 8 lacks; shutil then copies by itself

BROWSER = next(
    filter(
        None, map(shutil.which, [os.environ.get("TERMLOT_BROWSER", "chromium"), "chromium-browser", "google-chrome"])
    ),
    None,
)
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
QUIET += " --disable-component-update --disable-sync"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test runs in a folder of its own, which holds the bundled examples."""
    monkeypatch.chdir(tmp_path)
    for example in (resources.files("termlot.data") / "examples").iterdir():
        Path(example.name).write_bytes(example.read_bytes())
    return tmp_path


class Stream(io.StringIO):
    terminal = False

    def isatty(self):
        return self.terminal


@pytest.fixture
def cli(monkeypatch):
    """Run a command in this process."""

    def run(*arguments, terminal=False, stdin=b"", width=100):
        out, err = Stream(), Stream()
        out.terminal = terminal
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ended:
            for name, value in {"NO_COLOR": "1", "COLUMNS": str(width), "TERM": "xterm"}.items():
                patch.setenv(name, value)
            patch.setattr("rich.console.detect_legacy_windows", lambda: False)  # or it would leave a column free
            streams = {"stdout": out, "stderr": err, "stdin": io.TextIOWrapper(io.BytesIO(stdin))}
            for name, value in (streams | {"argv": ["termlot", *map(str, arguments)]}).items():
                patch.setattr(sys, name, value)
            with explaining_errors():
                app(prog_name="termlot")
        assert "fault in termlot" not in err.getvalue(), err.getvalue()
        table = lambda: pd.read_csv(io.StringIO(out.getvalue()))  # noqa: E731
        return SimpleNamespace(code=ended.value.code, out=out.getvalue(), err=err.getvalue(), table=table)

    return run


@pytest.fixture(scope="session")
def once(tmp_path_factory, worker_id):
    """Give a copy of what a pure function gave when any worker of this session first called it with equal arguments."""
    own = tmp_path_factory.getbasetemp()
    shared = own if worker_id == "master" else own.parent

    def result(function, *arguments):
        name = hashlib.sha256(dumps((function, arguments))).hexdigest()
        if not (shared / name).exists():
            made = tmp_path_factory.mktemp("once") / name
            made.write_bytes(dumps(function(*arguments)))
            with contextlib.suppress(PermissionError):  # on Windows, while another worker reads its own
                made.replace(shared / name)
        return pickle.loads((shared / name).read_bytes())

    return result


@pytest.fixture
def plans_once(monkeypatch, once):
    """Plan equal items once in a session. A morning without a kept plan makes the same plan whatever is in stock.

    A batch's result depends only on what would be sent to a worker. This is not for tests that patch the planning,
    or that ask whether it repeats itself.
    """
    from termlot.runners.cases.workers import BatchResult, Workers
    from termlot.shop.saved_plan import deciding

    usual_results = Workers._results

    def results(self, function, parts, select):
        if self._backend or getattr(function, "func", function).__name__ != "plan_groups":
            return usual_results(self, function, parts, select)
        return (BatchResult(positions, once(function, select(positions))) for positions in parts)

    monkeypatch.setattr(Workers, "_results", results)
    monkeypatch.setattr(deciding, "settle_safety", functools.partial(once, deciding.settle_safety))


@pytest.fixture
def jobs_here(monkeypatch):
    """Run the web page's jobs in this process, one at a time. Starting a worker takes longer than most do."""
    from termlot.shop.page.work import worker

    turn = threading.Lock()

    def run(self, call, today, tell):
        with turn, tempfile.TemporaryDirectory() as folder:
            answer = worker._answer(call, worker.Task(self._store, today, Path(folder), lambda *_: None))
        if isinstance(answer, str):
            raise worker.JobError(answer)
        return pickle.loads(pickle.dumps(answer))  # as it would come through the pipe

    monkeypatch.setattr(worker.Worker, "run", run)


@pytest.fixture
def page():
    if not BROWSER:
        pytest.skip("no Chromium or Chrome on the path; TERMLOT_BROWSER may name one")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER, args=QUIET.split())
        page, faults = browser.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "request",
            lambda request: (
                request.url.startswith(("file:", "data:", "http://127.0.0.1:")) or faults.append(request.url)
            ),
        )
        yield page
        browser.close()
    assert not faults
