"""A table from CSV or TSV."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import count, islice

from tracker.errors import Problem, Refused
from tracker.formats.findings import Findings
from tracker.formats.tables.table import TOP_ROWS, Record, Table
from tracker.formats.text import LONGEST_LINE, Text

_DELIMITERS = ",;\t|"
_EXCEL_HINT = re.compile(rf"sep=([{_DELIMITERS}])\n", re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_CAUSES = {
    "unexpected end of data": "opens a quote that is never closed",
    "expected after": 'has text after a closing quote, or a quote that is not closed; in a cell, write " as ""',
    "field limit": "has a cell that is too long, or a quote that is never closed",
}


def delimited_table(text: Text, findings: Findings, landmarks: Collection[str] = ()) -> Table:
    lines = text.lines()
    if hint := _EXCEL_HINT.match(text.head):
        next(lines)
    delimiter = hint[1] if hint else _delimiter_of(text.head)
    records = _records(lines, delimiter, text.name, findings)
    return Table(records, text.name, findings, delimiter=delimiter, landmarks=landmarks)


def _records(lines: Iterator[str], delimiter: str, file: str, findings: Findings) -> Iterator[Record]:
    # Strict, or a stray quote would swallow the rows after it without a word.
    reader = csv.reader(map(_whole, lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    headed = False
    for number in count(1):
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            problem = Problem(_cause_of(error), file, number)
            if not headed:
                raise Refused(problem) from None
            findings.problems.append(problem)
        else:
            headed = headed or any(cells)
            yield number, cells


def _whole(line: str) -> str:
    if len(line) > LONGEST_LINE:
        raise csv.Error(f"it is over the limit of {LONGEST_LINE:,} characters")
    return line


def _delimiter_of(head: str) -> str:
    """The one that divides the most lines alike, since a title or a cell may hold any of them."""
    lines = list(islice(filter(str.strip, _QUOTED.sub("x", head).split("\n")), 2 * TOP_ROWS))

    def regularity(delimiter: str) -> tuple[int, int, int]:
        counts = Counter(filter(None, (line.count(delimiter) for line in lines)))
        return counts.total(), max(counts.values(), default=0), max(counts, default=0)

    return max(_DELIMITERS, key=regularity)


def _cause_of(error: csv.Error) -> str:
    return next((cause for words, cause in _CAUSES.items() if words in str(error)), f"cannot be read: {error}")
