"""The scratch files that a killed run leaves are cleared up by the next."""

import os
import subprocess
import sys
from pathlib import Path

import psutil

from termlot.files.writing import replacing


def left_by(process, name):
    with replacing(Path(name)) as scratch:
        scratch.touch()
    left = scratch.with_name(scratch.name.replace(f"-{os.getpid()}-", f"-{process}-"))
    left.write_text("half")
    return left


def test_what_a_dead_process_left_is_removed():
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    at_work = left_by(psutil.Process().ppid(), "a.csv")
    dead = left_by(ended.pid, "b.xlsx")
    old, recent, own = map(Path, [".termlot-0123456789ab.csv", ".termlot-ba9876543210.csv", ".termlot-notes.txt"])
    for path in (old, recent, own):
        path.touch()
    for path in (old, own):
        os.utime(path, (0, 0))

    with replacing(Path("c.csv")) as first, replacing(Path("d.csv")) as second:
        first.write_text("c")
        with replacing(Path("e.csv")) as third:
            third.write_text("e")
        second.write_text("d")
    assert [path.exists() for path in (at_work, old, recent, own)] == [True, False, True, True]
    assert dead.exists() == (os.name == "nt")  # where a file's age alone tells
    assert Path("c.csv").read_text() == "c"
