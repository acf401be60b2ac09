"""Writes rows as they come, as XLSX. Text is always stored as text, so it is never a formula and keeps its zeros."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from tracker.errors import Problem, Refused
from tracker.formats.writing import cell_text

MOST_ROWS = 2**20
LONGEST_CELL = 32_767
_LONGEST_TITLE = 31
_FIRST_DAY = date(1900, 3, 1)


def write_workbook(
    sheets: Mapping[str, Sequence[str]], rows: Iterable[tuple[str, Mapping[str, Any]]], stream: IO[bytes]
) -> None:
    """`sheets` gives each one's columns, and each row names its sheet. A full sheet goes on in another."""
    book = Workbook(write_only=True)
    try:
        current = {name: _new_sheet(book, name, columns) for name, columns in sheets.items()}
        used = dict.fromkeys(sheets, 1)
        for name, row in rows:
            if used[name] == MOST_ROWS:
                current[name], used[name] = _new_sheet(book, name, sheets[name]), 1
            current[name].append([_cell(current[name], row.get(column), column) for column in sheets[name]])
            used[name] += 1
        book.save(stream)
    except BaseException:
        _discard(book)
        raise


def _new_sheet(book: Workbook, name: str, columns: Sequence[str]) -> Any:
    stem = re.sub(r"[^\w -]", "_", name)
    taken, title, number = {each.lower() for each in (*book.sheetnames, "history")}, stem[:_LONGEST_TITLE], 1
    while title.lower() in taken:  # Excel keeps the name History for itself.
        number += 1
        title = f"{stem[: _LONGEST_TITLE - 6]} ({number})"
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    sheet.sheet_format.defaultColWidth = 16
    sheet.append([_cell(sheet, column, column) for column in columns])
    return sheet


def _cell(sheet: Any, value: Any, column: str) -> Any:
    if value is None or type(value) in (int, float) or (type(value) is date and value >= _FIRST_DAY):
        return value
    if len(text := cell_text(value)) > LONGEST_CELL:
        cause = f"is over the limit of {LONGEST_CELL:,} characters for a cell of XLSX; export it as CSV"
        raise Refused(Problem(cause, field=column))
    if text[:1].isalpha() or not text:
        return text or None
    cell = WriteOnlyCell(sheet, text)
    # As Excel marks what was typed after an apostrophe, so that it stays text when someone edits it.
    cell.data_type, cell.quotePrefix = "s", True
    return cell


def _discard(book: Any) -> None:
    """openpyxl keeps each sheet in a temporary file, which it would otherwise leave until the process ends."""
    for sheet in book.worksheets:
        with suppress(Exception):
            sheet.close()
        with suppress(Exception):
            sheet._writer.cleanup()
