"""Keeps users' text as text in a spreadsheet."""

import re

_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?([eE][+-]?\d+)?", re.ASCII)
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def inert(cell: str) -> str:
    """Puts an apostrophe before what a spreadsheet would run. A signed number is no formula, and stays as it is."""
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def restored(cell: str) -> str:
    """Takes that apostrophe off again."""
    return cell[1:].strip() if cell.startswith("'") and _FORMULA.match(cell, 1) else cell
