"""The one place that opens and decodes a user's file."""

import codecs
import io
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO

from tracker.errors import Problem, Refused

Warn = Callable[[str], object]

LONGEST_LINE = 1_000_000
TOO_LONG = f"is over the limit of {LONGEST_LINE:,} characters for a row"

MEGABYTE = 1_000_000
LARGEST_FILE = 2_000 * MEGABYTE
LARGEST_WHOLE = 50 * MEGABYTE
ZIP = b"PK\x03\x04"

_NOT_UTF8 = "is not UTF-8, and was read as Windows-1252; check its accented letters, or save it as UTF-8"
_HEAD = 65_536
_MARKS = {  # UTF-32 first, as its little-endian mark starts with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Without a mark, the zero bytes of the opening ASCII characters give the encoding away.
_ZEROS = {
    re.compile(rb"([^\0]\0\0\0){2}"): "utf-32-le",
    re.compile(rb"(\0\0\0[^\0]){2}"): "utf-32-be",
    re.compile(rb"([^\0]\0){2}"): "utf-16-le",
    re.compile(rb"(\0[^\0]){2}"): "utf-16-be",
}
_NOT_TEXT = {
    ZIP: "is a workbook or a zip archive; save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "is an old Office file (.xls), or has a password; save it as .xlsx or CSV, with no password",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF-": "is a PDF, not a text file",
    b"SQLite format 3\0": "is a database, not a text file",
    b"**COMPRESSED**": "was written by PROC CPORT, which only SAS reads; write it with the XPORT engine, or as CSV",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_UNDECODED = re.compile("[\udc80-\udcff]")
# Windows itself reads the five bytes that its code page leaves out as the Latin-1 controls.
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0x100)}


def read_text(path: Path, warn: Warn = warnings.warn) -> str:
    """The whole file, with `\\n` for every line end."""
    with open_bytes(path, LARGEST_WHOLE) as stream, closing(Text(stream, str(path), warn)) as text:
        return text.read()


@contextmanager
def open_bytes(path: Path, largest: int = LARGEST_FILE) -> Iterator[BinaryIO]:
    """A stream that can be rewound. A pipe is held in memory, so that no copy of it is left on disk."""
    try:
        with path.open("rb") as stream:
            held = None if stream.seekable() else _drained(stream, largest)
            if (os.fstat(stream.fileno()).st_size if held is None else len(held)) > largest:
                raise Refused(Problem(f"is over the limit of {largest // MEGABYTE:,} MB for such a file", str(path)))
            yield stream if held is None else io.BytesIO(held)
    except FileNotFoundError:
        raise Refused(Problem("there is no such file", str(path))) from None
    except OSError as error:
        cause = "is a directory, not a file" if isinstance(error, IsADirectoryError) else None
        raise Refused(Problem(cause or f"cannot be read: {error.strerror or error}", str(path))) from None


def _drained(pipe: BinaryIO, largest: int) -> bytes:
    held = io.BytesIO()
    while held.tell() <= largest and (chunk := pipe.read(MEGABYTE)):
        held.write(chunk)
    return held.getvalue()


def first_bytes(stream: BinaryIO) -> bytes:
    head = stream.read(_HEAD)
    stream.seek(0)
    return head


def not_utf8(place: str) -> str:
    return f"{place}: {_NOT_UTF8}"


def misread(told: Iterable[str]) -> list[Problem]:
    """From a refused file's warnings, the guess at its encoding, which may be the cause of all else."""
    cause = "is not UTF-8, so it was read as Windows-1252; if that caused the other errors, save it as UTF-8"
    return [Problem(cause, each.removesuffix(f": {_NOT_UTF8}")) for each in told if each.endswith(_NOT_UTF8)]


class Text:
    """An open file as text, to be read once. Its `head` tells what kind of file it is."""

    def __init__(self, stream: BinaryIO, name: str, warn: Warn) -> None:
        head = first_bytes(stream)
        self.name = name
        self._encoding = _encoding_of(head)
        self.head = head.decode(self._encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
        if cause := _why_not_text(head, self.head):
            raise Refused(Problem(cause, name))
        errors = "surrogateescape" if self._encoding == "utf-8-sig" else "strict"
        self._stream = io.TextIOWrapper(stream, self._encoding, errors)
        self._warn = warn
        self._warned = False

    def close(self) -> None:
        self._stream.close()

    def read(self) -> str:
        with self._decoding():
            text = self._stream.read()
        if text.isascii():
            return text
        return "\n".join(self._mended(line, number) for number, line in enumerate(text.split("\n"), 1))

    def lines(self) -> Iterator[str]:
        """Each line with its `\\n`. One longer than `LONGEST_LINE` is cut just past that length, to spare memory."""
        readline, number = self._stream.readline, 0
        with self._decoding():
            while line := readline(LONGEST_LINE + 1):
                number += 1
                if len(line) > LONGEST_LINE:
                    self._skip_rest_of(line)
                    yield line
                else:
                    yield line if line.isascii() else self._mended(line, number)

    def _skip_rest_of(self, line: str) -> None:
        while line and not line.endswith("\n"):
            line = self._stream.readline(LONGEST_LINE)

    def _mended(self, line: str, number: int) -> str:
        """Only the bytes that are not UTF-8 are read otherwise, as joined or edited files can mix encodings."""
        line = line.removeprefix("\ufeff")
        if not _UNDECODED.search(line):
            return line
        if not self._warned:
            self._warned = True
            self._warn(not_utf8(f"{self.name}, line {number}"))
        return line.translate(_WINDOWS_1252)

    @contextmanager
    def _decoding(self) -> Iterator[None]:
        try:
            yield
        except UnicodeError:
            cause = f"starts as {self._encoding[:6].upper()} text, but is damaged or cut short; save it again as UTF-8"
            raise Refused(Problem(cause, self.name)) from None


def _encoding_of(head: bytes) -> str:
    marked = (encoding for mark, encoding in _MARKS.items() if head.startswith(mark))
    unmarked = (encoding for zeros, encoding in _ZEROS.items() if zeros.match(head))
    return next(marked, None) or next(unmarked, "utf-8-sig")


def _why_not_text(head: bytes, decoded: str) -> str | None:
    for signature, cause in _NOT_TEXT.items():
        if head.startswith(signature):
            return cause
    # A stray control character spoils only its row; binary data is full of them.
    controls = len(_CONTROL.findall(decoded))
    return "is not a text file" if controls > 1 and controls * 50 > len(decoded) else None
