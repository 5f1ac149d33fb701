"""A file that runs a termlot command when it is opened, in a window that stays if the command fails."""

import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import platformdirs

from ...data.text.messages import for_shell
from ...errors import InputError
from ...files.writing import replacing

_MAY_BE_RUN = 0o755


def write_shortcut(name: str, arguments: Sequence[str], system: str = sys.platform) -> Path:
    """Put a shortcut on the desktop, or on Linux into the menu of applications, and return its file."""
    # Without -P, a folder named termlot on the desktop, such as the download, would be run instead.
    command = [sys.executable, "-P", "-m", "termlot", *arguments]
    if not "".join(command).isprintable():
        raise InputError(f"a shortcut cannot hold {' '.join(command)!r}; give the folder a plainer name")
    if system == "win32":
        path, text = platformdirs.user_desktop_path() / f"{name}.cmd", _batch_file(command)
    elif system == "darwin":
        path, text = platformdirs.user_desktop_path() / f"{name}.command", f"#!/bin/sh\nexec {shlex.join(command)}\n"
    else:
        menu = platformdirs.user_data_path() / "applications"
        path, text = menu / f"{name.replace(' ', '-')}.desktop", _desktop_entry(name, command)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())
        scratch.chmod(_MAY_BE_RUN)
    return path


def _batch_file(command: Sequence[str]) -> str:
    """Return a script for cmd.exe, which reads it in the console's code page, and takes % for a variable's start."""
    line = " ".join(for_shell(word, on_windows=True) for word in command).replace("%", "%%")
    return "\r\n".join(["@echo off", "chcp 65001 >nul", line, "if errorlevel 1 pause", ""])


def _desktop_entry(name: str, command: Sequence[str]) -> str:
    """Return an entry of freedesktop.org's kind, which escapes an argument first, and then every value again."""
    script = f"{shlex.join(command)} || read -r line"
    argument = re.sub(r'["`$\\]', r"\\\g<0>", script).replace("%", "%%")
    lines = ["[Desktop Entry]", "Type=Application", f"Name={name}", f'Exec=sh -c "{argument}"']
    return "\n".join([*lines, "Terminal=true", "Categories=Office;", ""]).replace("\\", "\\\\")
