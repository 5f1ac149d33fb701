"""Where Windows, macOS or a browser differ from what the libraries assume."""

import logging
import mimetypes
import socket
import sqlite3
from pathlib import Path, PureWindowsPath

import pytest
from web import serving

from termlot.data.text.messages import for_shell
from termlot.shop.books.store.database import _as_uri


def test_a_script_is_served_as_one_whatever_the_registry_says():
    mimetypes.add_type("text/plain", ".js")
    with serving("shop") as client:
        assert client.get("/static/app.js").headers["content-type"].startswith("text/javascript")


def test_an_upload_that_is_broken_off_leaves_no_traceback():
    errors = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = errors.append
    with serving("shop") as client:
        logging.getLogger("uvicorn.error").addHandler(handler)
        host, port = client.host.split(":")
        head = f"Host: {client.host}\r\nContent-Type: multipart/form-data; boundary=b\r\nContent-Length: 9999"
        with socket.create_connection((host, int(port))) as connection:
            connection.sendall(f"POST /files HTTP/1.1\r\n{head}\r\n\r\n--b\r\n".encode())
            assert client.get("/status").status == 200
        assert client.get("/status").status == 200
    logging.getLogger("uvicorn.error").removeHandler(handler)
    assert not errors


def test_a_path_becomes_a_uri_without_a_host():
    assert _as_uri(PureWindowsPath(r"\\server\share\my shop")) == "file:////server/share/my%20shop"
    assert _as_uri(PureWindowsPath(r"C:\Läden\shop")) == "file:///C:/L%C3%A4den/shop"
    odd = Path("50% #1.sqlite").absolute()
    sqlite3.connect(f"{_as_uri(odd)}?mode=rwc", uri=True).close()
    assert odd.exists()


@pytest.mark.parametrize(
    ("value", "typed"),
    [(r"C:\My shop\a.toml", r'"C:\My shop\a.toml"'), ("C:\\shop\\", r'"C:\shop\\"'), ('12" pan', '"12"" pan"')],
)
def test_advice_is_quoted_for_cmd(value, typed):
    assert for_shell(value, on_windows=True) == typed
