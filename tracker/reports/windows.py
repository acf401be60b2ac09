"""Whether visits were held when the protocol wanted them. The unit is a visit, of those that have a target day.

- `in_window`, `outside_window`: completed, as the visit's own `in_window` judges it.
- `missed`, `overdue`: by the visit's status.
- `expected`: those four together. Visits that are upcoming or open can still be held in time, and cancelled ones
  are no longer owed, so none of those is counted.
- `percent_of_expected`, `percent_of_completed`: in window, of each.
- `rule_failed`: participants, not visits. None of their visits is counted.
"""

from collections import Counter
from collections.abc import Sequence

from tracker.projections.scope import Scope
from tracker.reports.model import FAILED, Counts, Figure, Group, Report, Row, Table, percent, share
from tracker.reports.plots import Bar, Bars

_KINDS = {"in_window": "In window", "outside_window": "Outside window", "overdue": "Overdue", "missed": "Missed"}
_COLUMNS = {
    "expected": "Expected",
    **_KINDS,
    "percent_of_expected": "In window, % of expected",
    "percent_of_completed": "In window, % of completed",
    FAILED: "People whose rule failed",
}


def count(scope: Scope) -> Counts:
    found: Counts = Counter()
    for visit in scope["visits"]:
        if visit["target"] is None:
            continue
        if visit["completed"]:
            found["in_window" if visit["in_window"] else "outside_window"] += 1
        elif visit["status"] in _KINDS:
            found[visit["status"]] += 1
    return found


def rows(counts: Counts) -> list[Row]:
    visits, on_time = {kind: counts[kind] for kind in _KINDS}, counts["in_window"]
    expected = sum(visits.values())
    return [
        {
            "expected": expected,
            **visits,
            "percent_of_expected": percent(on_time, expected),
            "percent_of_completed": percent(on_time, on_time + counts["outside_window"]),
            FAILED: counts[FAILED],
        }
    ]


def figures(compared: str, groups: Sequence[Group]) -> list[Figure]:
    found: list[Row] = [{"group": group.label} | rows(group.counts)[0] for group in groups]
    if not found[-1]["expected"] and not found[-1][FAILED]:
        return []
    bars = [Bar(r["group"], [r[kind] for kind in _KINDS], share(r["in_window"], r["expected"])) for r in found]
    plot = Bars("Visits in window", "Share of expected visits", list(_KINDS.values()), bars, shares=True)
    return [Figure(plot, Table("Visits", {"group": compared} | _COLUMNS, found))]


REPORT = Report(
    "Visits in window",
    "A visit is expected once it is completed, overdue or missed. Those that are upcoming, open or cancelled are "
    "left out, as are those with no target day.",
    count,
    rows,
    figures,
)
