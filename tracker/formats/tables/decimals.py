"""Numbers as people write them, respelled with a decimal point and no separators."""

import re
from collections.abc import Callable, Iterable

from tracker.errors import Refused
from tracker.formats.options import Options
from tracker.formats.tables.table import Cell, Exact, Table

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_CLEAN = re.compile(r"-?\d+(\.(\d\d?|\d{4,}))?", re.ASCII)
_SPACES = " \u00a0\u202f\u2009'\u2019"
_MARKS = {"point": (".", f",{_SPACES}"), "comma": (",", f".{_SPACES}")}
_SHAPES = {
    name: re.compile(rf"[+-]?(\d*|[1-9]\d{{0,2}}([{gaps}])\d{{3}}(\2\d{{3}})*)([{mark}]\d+)?([eE][+-]?\d+)?", re.ASCII)
    for name, (mark, gaps) in _MARKS.items()
}
_PLAIN = {name: str.maketrans(mark, ".", gaps) for name, (mark, gaps) in _MARKS.items()}


class Decimals:
    """Reads the numbers of one table. `cells` gives all of them, and is called only for one like `1,234`."""

    def __init__(self, table: Table, options: Options, cells: Callable[[], Iterable[Cell]]) -> None:
        self._table = table
        self._cells = cells
        self._mark: str | None = options.decimal

    def plain(self, text: str) -> str:
        """What is no number comes back as it is. Raises `Refused` if the file leaves one open to doubt."""
        if _CLEAN.fullmatch(text) or isinstance(text, Exact):
            return text
        signed = text.replace("\u2212", "-")
        if _EITHER.fullmatch(signed):
            self._mark = self._mark or self._survey(text)
            return signed.translate(_PLAIN[self._mark])
        return next((signed.translate(_PLAIN[mark]) for mark in _fitting(signed)), text)

    def _survey(self, text: str) -> str:
        shown, doubtful = set(), dict[str, Cell]()
        for cell in self._cells():
            if not cell.text.isdigit() and not isinstance(cell.text, Exact):
                signed = cell.text.replace("\u2212", "-")
                if _EITHER.fullmatch(signed):
                    doubtful.setdefault(signed[-4], cell)
                elif len(marks := _fitting(signed)) == 1:
                    shown.update(marks)
        if len(shown) == 1:
            return shown.pop()
        first, file = doubtful[text[-4]], self._table.file
        if not shown and "," not in doubtful and self._table.delimiter == ",":
            # Where commas divide the cells, the point is the decimal mark all but always.
            cause = "was read as a decimal; if its point marks thousands, give --decimal comma"
            self._table.findings.warnings.append(str(first.problem(cause, file)))
            return "point"
        why = "the file has both decimal marks" if shown else "no number in the file settles it"
        cause = f"may be a decimal or thousands, and {why}; give --decimal point or --decimal comma"
        raise Refused(first.problem(cause, file))


def _fitting(text: str) -> list[str]:
    return [mark for mark, shape in _SHAPES.items() if shape.fullmatch(text)]
