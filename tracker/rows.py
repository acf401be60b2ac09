"""A row on its way in, before anything in it has been checked."""

from typing import Any, NamedTuple

DEEPEST = 20
"""How deeply a row, or JSON inside one of its cells, may nest."""


class Row(NamedTuple):
    fields: dict[str, Any]
    file: str | None = None
    number: int | None = None
    """Its line in JSON Lines, its place in a JSON list, or its row as a spreadsheet numbers it."""
    flat: bool = False
    """From a table or a command line, where a form's answers are further fields."""
