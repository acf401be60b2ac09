"""The rows of every file of one import."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from tracker.errors import Problem, Refused
from tracker.formats.findings import Findings
from tracker.formats.options import NO_OPTIONS, Options
from tracker.formats.sdtm_domains import domain_of
from tracker.formats.sdtm_events import Enrolled, Submission
from tracker.formats.sources import open_source
from tracker.formats.tables import Table
from tracker.protocol.model import Protocol
from tracker.rows import Row


class Intake:
    """Streams rows, and never raises for a bad row or file: once the rows run out, `problems` names them all.

    `enrolled` gives the day on which a participant is already enrolled, if they are. SDTM states no such day,
    so without it a later delivery could arrive at another one, and look like a second enrolment.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        enrolled: Enrolled | None = None,
        protocol: Protocol | None = None,
        options: Options = NO_OPTIONS,
    ) -> None:
        self._protocol = protocol
        self._options = options
        self._paths = _distinct(paths)
        self._enrolled = enrolled
        self._findings = Findings()
        self.problems = self._findings.problems
        self.warnings = self._findings.warnings

    def __iter__(self) -> Iterator[Row]:
        self.problems.clear()
        self.warnings.clear()
        submission = Submission(self._findings, self._enrolled)
        for path in self._paths:
            try:
                yield from self._read(path, submission)
            except Refused as refusal:
                self.problems.extend(refusal.problems)
        yield from submission.rows()

    def _read(self, path: Path, submission: Submission) -> Iterator[Row]:
        with open_source(path, self._findings) as source:
            if isinstance(source, Table) and (domain := domain_of(source)):
                submission.add(domain, source)
            else:
                yield from self._events(_of_events(source) if isinstance(source, Table) else source, path)

    def _events(self, rows: Iterator[Row], path: Path) -> Iterator[Row]:
        problems = len(self.problems)
        if first := next(rows, None):
            yield first
            yield from rows
        elif len(self.problems) == problems:
            self.warnings.append(f"{path}: holds no rows")


def _of_events(table: Table) -> Iterator[Row]:
    """One problem for a file of the wrong kind says more than one for each of its lines."""
    if {"participant", "type"}.isdisjoint(table.columns):
        cause = "is not JSON, SDTM or a table of events, whose first row has the headings participant and type"
        raise Refused(Problem(cause, table.file))
    return iter(table)


def _distinct(paths: Sequence[Path]) -> list[Path]:
    first: dict[str, Path] = {}
    for path in paths:
        first.setdefault(os.path.realpath(path), path)
    return list(first.values())
