"""Small files that the tests write for themselves."""

import math
import struct
from pathlib import Path

import pytest

CARD = 80
WIDTH = 40
STAMP = "01JAN20:00:00:00"


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return Path(name)

    return write


@pytest.fixture
def write_xpt(write):
    """Writes SAS transport version 5 by hand, as pyreadstat needs a data frame library to write it."""

    def write_xpt(name, columns, *rows, encoding="utf-8"):
        widths = [WIDTH if isinstance(cell, str) else 8 for cell in rows[0]]
        variables = b"".join(_variable(n, column, widths) for n, column in enumerate(columns.split()))
        data = b"".join(_cell(cell, encoding) for row in rows for cell in row)
        return write(name, _opening(len(widths)) + _padded(variables) + _header("OBS") + _padded(data))

    return write_xpt


def _opening(variables):
    cards = [
        _header("LIBRARY"),
        f"{'SAS':8}{'SAS':8}{'SASLIB':8}{'9.4':8}{'':32}{STAMP}".encode(),
        STAMP.encode(),
        _header("MEMBER", "000000000000000001600000000140"),
        _header("DSCRPTR"),
        f"{'SAS':8}{'DATA':8}{'SASDATA':8}{'9.4':8}{'':32}{STAMP}".encode(),
        STAMP.encode(),
        _header("NAMESTR", f"{variables:010}"),
    ]
    return b"".join(map(_padded, cards))


def _header(kind, digits=""):
    return _padded(f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{digits:0<30}".encode())


def _variable(n, name, widths):
    kind = 2 if widths[n] == WIDTH else 1
    start = struct.pack(">4h", kind, 0, widths[n], n + 1) + f"{name:56}".encode()
    return start + struct.pack(">8x8s4xi52x", b" " * 8, sum(widths[:n]))


def _cell(value, encoding):
    if isinstance(value, str):
        return value.encode(encoding).ljust(WIDTH)
    if not value:
        return (b"." if value is None else b"").ljust(8, b"\0")
    exponent = math.ceil(math.frexp(value)[1] / 4)  # IBM's floats count in powers of 16.
    return bytes([(value < 0) << 7 | exponent + 64]) + int(abs(value) * 16.0 ** (14 - exponent)).to_bytes(7)


def _padded(data):
    return data + b" " * (-len(data) % CARD)
