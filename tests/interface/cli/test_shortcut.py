"""The shortcut that opens a shop, and what a second click on it does."""

import configparser
import json
import os
import re
import subprocess
import sys
import webbrowser
from pathlib import Path

import platformdirs
import pytest
from wine import UNDER_WINE

from termlot import InputError
from termlot.interface.cli.shortcut import write_shortcut
from termlot.shop.books.store.database import Store

ADDRESS = "http://127.0.0.1:8040/"
ACCENTS = "" if UNDER_WINE else "Zoë Ж"  # Wine's cmd.exe reads a script in one code page, whatever chcp says
ODD_NAME = f"{ACCENTS}'s 100% $hop & `bar` %PATH% (2)"


@pytest.fixture(autouse=True)
def opened(monkeypatch, folder):
    """Keep shortcuts off the real desktop, and list what the browser is asked for."""
    monkeypatch.setattr(platformdirs, "user_desktop_path", lambda: folder / "desktop")
    monkeypatch.setattr(platformdirs, "user_data_path", lambda: folder / "desktop")
    addresses = []
    monkeypatch.setattr(webbrowser, "open", addresses.append)
    return addresses


def command_of(path):
    """What the system runs for a shortcut. An entry is read as freedesktop.org's specification says."""
    if path.suffix != ".desktop":
        return [path]
    entry = configparser.RawConfigParser()
    entry.read(path, "utf-8")
    quoted = re.fullmatch(r'sh -c "((?:[^"`$\\]|\\.)*)"', entry["Desktop Entry"]["Exec"].replace("\\\\", "\\"))[1]
    return ["sh", "-c", re.sub("%(.)", r"\1", re.sub(r"\\(.)", r"\1", quoted))]


@pytest.mark.parametrize("system", ["linux", "darwin"] if os.name == "posix" else ["win32"])
def test_a_shortcut_passes_any_folder_on_as_it_is(system, folder):
    Path("stand-in").mkdir()
    Path("stand-in/termlot.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    Path("termlot.py").write_text("print('the download on the desktop')")
    arguments = ["app", str(folder / ODD_NAME), 'a "b" \\']
    command = command_of(write_shortcut("termlot shop", arguments, system))
    environment = os.environ | {"PYTHONPATH": str(folder / "stand-in")}
    own_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # as after a double click, but unseen
    done = subprocess.run(command, env=environment, input=b"", capture_output=True, creationflags=own_console)
    assert json.loads(done.stdout) == arguments


def test_a_batch_file_keeps_an_error_in_sight(monkeypatch):
    monkeypatch.setattr(sys, "executable", r"C:\My Python\python.exe")
    path = write_shortcut("termlot shop", ["app", r"C:\Läden\100%"], "win32")
    assert path.name == "termlot shop.cmd"
    assert path.read_bytes().decode().split("\r\n")[1:4] == [
        "chcp 65001 >nul",
        r'"C:\My Python\python.exe" -P -m termlot app "C:\Läden\100%%"',
        "if errorlevel 1 pause",
    ]


def test_a_name_with_a_line_break_is_refused():
    with pytest.raises(InputError, match="plainer name"):
        write_shortcut("termlot shop", ["app", "my\nshop"])


def test_a_shop_that_is_open_is_shown_again(cli, opened, folder):
    with Store(Path("my-shop")).locked(ADDRESS):
        done = cli("app", "my-shop", "--shortcut")
    assert done.code == 0 and opened == [ADDRESS]
    (shortcut,) = Path("desktop").rglob("termlot?my-shop.*")
    assert str(folder / "my-shop") in shortcut.read_text("utf-8") and shortcut.name in done.err


@pytest.mark.parametrize(
    ("holder", "options"), [(ADDRESS, ["--date=2027-01-04"]), (ADDRESS, ["--no-browser"]), ("an export", [])]
)
def test_a_page_that_would_not_do_what_is_asked_is_not_shown(holder, options, cli, opened):
    with Store(Path("my-shop")).locked(holder):
        done = cli("app", "my-shop", *options)
    assert done.code == 2 and f"already open, at {holder}" in done.err and not opened


@pytest.mark.parametrize("option", ["--export=tables", "--date=2027-01-04", "--no-browser"])
def test_an_option_that_a_shortcut_would_drop_is_refused(option, cli):
    done = cli("app", "my-shop", "--shortcut", option)
    assert done.code == 2 and option.split("=")[0] in done.err and not Path("desktop").exists()
