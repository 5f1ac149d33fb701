"""Compiled code that is kept on disk."""

import ctypes
import importlib
import sys
from pathlib import Path

import pytest

from termlot.solver.loading import _load_cpp_runtime, machine_code

SOURCES = {
    "constants": "FACTOR = 2\n",
    "helping": "from constants import FACTOR\ndef helper(x): return FACTOR * x\n",
    "compiled": "from helping import helper\ndef function(x): return helper(x)\n",
}


def compiled_afresh():
    """Import the modules as a new process would, and compile the function."""
    for name in SOURCES:
        sys.modules.pop(name, None)
    module = importlib.import_module("compiled")
    return machine_code(module.function, module.helper)


@pytest.mark.parametrize(("name", "old", "new", "result"), [("helping", "*", "+", 7), ("constants", "2", "3", 15)])
def test_an_upgrade_of_another_file_is_noticed(name, old, new, result, monkeypatch, folder):
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for module, source in SOURCES.items():
        Path(f"{module}.py").write_text(source)
    assert compiled_afresh()(5) == 10
    unchanged = compiled_afresh()
    assert unchanged(5) == 10 and unchanged._function.stats.cache_hits

    Path(f"{name}.py").write_text(SOURCES[name].replace(old, new))
    assert compiled_afresh()(5) == result


@pytest.mark.parametrize(("is_there", "imported"), [(True, []), (False, ["sklearn"])])
def test_a_windows_without_the_cpp_runtime_borrows_one(is_there, imported, monkeypatch):
    def load(name):
        if not is_there:
            raise FileNotFoundError(name)

    modules = []
    with monkeypatch.context() as patch:
        patch.setattr(ctypes, "CDLL", load)
        patch.setattr(importlib, "import_module", modules.append)
        _load_cpp_runtime()
    assert modules == imported
