"""The table that every tabular import reads: headings and trimmed cells, whatever file they came from."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from tracker.errors import Problem, Refused
from tracker.formats.findings import Findings, counted
from tracker.rows import Row

Record = tuple[int, list[str]]
"""A row's number as a spreadsheet shows it, and its cells."""

_GAP = re.compile(r"[\s-]+")


class Table:
    """Streams its rows, once. An empty cell is an absent field."""

    def __init__(self, records: Iterable[Record], file: str, findings: Findings, *, from_sas: bool = False) -> None:
        self.file = file
        self.from_sas = from_sas
        self._findings = findings
        self._records = _filled(records)
        number, headings = next(self._records, (0, []))
        self.headings = headings
        """As the file spells them."""
        self.columns = [_GAP.sub("_", heading.lower()) for heading in headings]
        self._check_headings(number)

    def __iter__(self) -> Iterator[Row]:
        for number, cells in self._records:
            if len(cells) != len(self.columns):
                self._ragged(number, cells)
                continue
            fields = {column: cell for column, cell in zip(self.columns, cells, strict=True) if cell}
            if "" not in fields or self._can_drop_unnamed(number, cells):
                fields.pop("", None)
                yield Row(fields, self.file, number, flat=True)

    def _check_headings(self, number: int) -> None:
        if not self.columns:
            raise Refused(Problem("is empty", self.file))
        if twice := [column for column, count in Counter(self.columns).items() if column and count > 1]:
            raise Refused(*(Problem("heads more than one column", self.file, number, value=name) for name in twice))
        if not self.columns[0]:
            # R and pandas write their row numbers there unless told not to.
            self._findings.warnings.append(f"{self.file}: left out the first column, which has no heading")

    def _ragged(self, number: int, cells: list[str]) -> None:
        cause = f"has {counted(len(cells), 'cell')} for {counted(len(self.columns), 'heading')}"
        hint = "; put quotes round a cell that holds the delimiter" if len(cells) > len(self.columns) else ""
        self._findings.problems.append(Problem(cause + hint, self.file, number))

    def _can_drop_unnamed(self, number: int, cells: list[str]) -> bool:
        for place in range(1, len(cells)):
            if cells[place] and not self.columns[place]:
                cause = f"is in column {place + 1}, which has no heading"
                self._findings.problems.append(Problem(cause, self.file, number, value=cells[place]))
                return False
        return True


def _filled(records: Iterable[Record]) -> Iterator[Record]:
    for number, cells in records:
        if any(trimmed := [cell.strip() for cell in cells]):
            yield number, trimmed
