"""Participants' IDs from a file that lists them."""

from collections.abc import Iterator
from pathlib import Path

from tracker.errors import Problem, Refused
from tracker.formats.findings import Findings
from tracker.formats.sources import open_source
from tracker.formats.tables.table import Table
from tracker.formats.text import Warn


def ids_in(path: Path, warn: Warn = lambda warning: None) -> tuple[str, ...]:
    """From rows with a `participant`, or from one column with no heading."""
    findings, ids = Findings(), list[str]()
    with open_source(path, findings) as source:
        if isinstance(source, Table) and "participant" not in source.columns:
            ids += _unheaded(source)
        else:
            for row in source:
                ids.append(str(row.fields.get("participant") or ""))
                if not ids[-1]:
                    findings.problems.append(Problem("is missing", row.file, row.number, field="participant"))
    for warning in findings.warnings:
        warn(warning)
    if findings.problems or not ids:
        raise Refused(*findings.problems or [Problem("names no participant", str(path))])
    return tuple(ids)


def _unheaded(table: Table) -> Iterator[str]:
    if any(table.headings[1:]):
        raise Refused(Problem("has several columns; head the one with the IDs `participant`", table.file))
    yield table.headings[0]
    yield from (str(cells[0]) for _, cells in table.records())
