"""A row on its way in, before anything in it has been checked."""

from typing import Any, NamedTuple

DEEPEST = 20
"""How deeply a row, or JSON inside one of its cells, may nest."""

FieldValue = Any
"""The value of one field of a row or an event. Its type is whatever that field declares."""
RowFields = dict[str, FieldValue]
"""A row's keys and values. Which there are hangs on its type and on the protocol."""
Answers = dict[str, FieldValue]
"""The values of a form's, a task's or a participant's fields, which only a protocol names."""


class Listing(NamedTuple):
    """Marks a row that a roster gave. It says how things stand, so only its news is recorded."""

    column: str | None = None
    """The heading of the cell that it stands for."""
    usual_day: str | None = None
    """The day of enrolment for someone who is new, and has none."""
    usual_site: str | None = None
    """The site for someone who has never had one."""


class Row(NamedTuple):
    fields: RowFields
    file: str | None = None
    number: int | None = None
    """Its line in JSON Lines, its place in a JSON list, or its row as a spreadsheet numbers it."""
    flat: bool = False
    """From a table or a command line, where a form's answers are further fields."""
    listing: Listing | None = None


def name_in(details: Answers) -> str | None:
    """The first name and then the last, or whichever of them is known."""
    first, last = details.get("first_name"), details.get("last_name")
    return f"{first} {last}" if first and last else first or last or None
