"""One pass over the evaluations that serves every report, and the reports by site and arm that are read from it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from tracker.projections.scope import Scope
from tracker.reports import calls, retention, windows
from tracker.reports.model import FAILED, Counts, Figure, Group, Row

REPORTS = {"retention": retention.REPORT, "windows": windows.REPORT, "calls": calls.REPORT}
By = Literal["site", "arm"]


class Cell(NamedTuple):
    """A participant's site and arm are those of the day judged, for all of their history."""

    report: str
    site: str | None
    arm: str | None


@dataclass
class Tally:
    """Plain data. The tallies of any parts of a study add up to the tally of the whole."""

    cells: dict[Cell, Counts] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)
    """The participants who are counted as `rule_failed` in some report."""

    def add(self, other: "Tally") -> None:
        for cell, counts in other.cells.items():
            self.cells.setdefault(cell, Counter()).update(counts)
        self.failed |= other.failed

    def values(self, by: By) -> list[str | None]:
        """The sites or arms that someone has, with `None` last."""
        return sorted({getattr(cell, by) for cell in self.cells}, key=_order)

    def split(self, report: str, *by: By) -> dict[tuple[str | None, ...], Counts]:
        sums: dict[tuple[str | None, ...], Counts] = defaultdict(Counter)
        for cell, counts in self.cells.items():
            if cell.report == report:
                sums[tuple(getattr(cell, name) for name in by)].update(counts)
        return {key: sums[key] for key in sorted(sums, key=lambda key: list(map(_order, key)))}


def _order(code: str | None) -> tuple[bool, str]:
    return code is None, code or ""


def contribution(scope: Scope, site: str | None, arm: str | None) -> Tally:
    found = Tally()
    for name, report in REPORTS.items():
        try:
            counts = report.counted(scope)
        except Exception:  # As everywhere, one participant's fault must not stop the others' result.
            counts = Counter({FAILED: 1})
            found.failed.add(scope["participant"])
        found.cells[Cell(name, site, arm)] = counts
    return found


def summed(parts: Iterable[Tally]) -> Tally:
    whole = Tally()
    for part in parts:
        whole.add(part)
    return whole


def rows(tally: Tally, report: str) -> list[Row]:
    """`by` tells a total over sites from those who have no site. Where nobody has an arm, no row speaks of one."""
    splits: list[tuple[By, ...]] = [("site",), ()]
    blank: Row = {"site": None}
    if any(tally.values("arm")):
        splits, blank = [("site", "arm"), ("site",), ("arm",), ()], blank | {"arm": None}
    return [
        {"by": " and ".join(by) or "total"} | blank | dict(zip(by, key, strict=True)) | row
        for by in splits
        for key, counts in tally.split(report, *by).items()
        for row in REPORTS[report].rows(counts)
    ]


def figures(tally: Tally, report: str, by: By, labels: Mapping[str, str]) -> list[Figure]:
    """A single group is its own total."""
    groups = [
        Group(labels.get(code, code) if code else f"No {by}", counts)
        for (code,), counts in tally.split(report, by).items()
    ]
    if len(groups) > 1:
        groups.append(Group(f"All {by}s", tally.split(report)[()]))
    return REPORTS[report].figures(by.capitalize(), groups) if groups else []
