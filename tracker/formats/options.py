"""What the user says about the files of one import, where the files cannot say it themselves."""

from collections.abc import Mapping
from typing import Literal, NamedTuple


class Options(NamedTuple):
    type: str | None = None
    """The event type of rows that name none."""
    columns: Mapping[str, str] = {}
    """For a column of the file's own, the field that it holds; an empty one leaves the column out."""
    date_order: Literal["day-first", "month-first"] | None = None
    first_year: int | None = None
    """Years of two digits lie in the hundred years from this one."""
    enrolled_on: str | None = None
    """In a REDCap export, the field that holds the day of enrolment."""
    visit_dates: tuple[str, ...] = ()
    """In a REDCap export, the fields that hold the day on which a visit was completed."""


NO_OPTIONS = Options()
