"""Tells by its content what kind of file a path holds, and opens the reader for it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tracker.formats.delimited import delimited_table
from tracker.formats.findings import Findings
from tracker.formats.json_rows import json_document, json_lines
from tracker.formats.tables import Table
from tracker.formats.text import Text, first_bytes, open_bytes
from tracker.formats.transport import is_transport, transport_table
from tracker.rows import Row

Source = Table | Iterator[Row]


@contextmanager
def open_source(path: Path, findings: Findings) -> Iterator[Source]:
    """Raises `Refused` for a fault of the whole file; that of one row goes to `findings`."""
    with open_bytes(path) as stream:
        if is_transport(first_bytes(stream)):
            yield transport_table(path, findings)
        else:
            with closing(Text(stream, str(path), findings.warnings.append)) as text:
                yield _text_source(text, findings)


def _text_source(text: Text, findings: Findings) -> Source:
    first, second, *_ = [*filter(None, map(str.strip, text.head.split("\n"))), "", ""]
    if _is_json_lines(first, second):
        return json_lines(text, findings)
    return json_document(text, findings) if first.startswith(("{", "[")) else delimited_table(text, findings)


def _is_json_lines(first: str, second: str) -> bool:
    """The second line has a say, so that a damaged first row does not hide the kind of the file."""
    if first.startswith("["):
        return first.endswith("]") and bool(second)
    return second.startswith("{") or (first.startswith("{") and (first.endswith("}") or not second))
