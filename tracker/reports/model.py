"""What a report is: a count for each participant, then rows and figures from the sums."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from tracker.projections.scope import Scope
from tracker.reports.plots import Plot

Counts = Counter[Any]
Row = dict[str, Any]


class Group(NamedTuple):
    """Some participants' summed counts, for one report."""

    label: str
    counts: Counts


class Table(NamedTuple):
    caption: str
    columns: Mapping[str, str]
    """The heading of each key of the rows. The first names the row."""
    rows: Sequence[Row]


class Figure(NamedTuple):
    plot: Plot | None
    table: Table


class Report(NamedTuple):
    title: str
    definition: str
    counted: Callable[[Scope], Counts]
    """Its keys are plain values, so that counts can be pickled and added."""
    rows: Callable[[Counts], list[Row]]
    figures: Callable[[str, Sequence[Group]], list[Figure]]
    """Takes the word for what is compared, and the groups, of which the last is their total."""


FAILED = "rule_failed"
"""The one key in the counts of a participant for whom a rule could not be worked out."""


def percent(part: int, whole: int) -> float | None:
    return round(100 * part / whole, 1) if whole else None


def share(part: int, whole: int) -> str:
    return f"{part:,} of {whole:,} ({percent(part, whole)}%)" if whole else "none"
