"""What each participant adds to the reports asked for, and the rows by site and arm that are read from the sums."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from tracker import words
from tracker.projections.engine.scope import Scope
from tracker.reports import agreement, answers, calls, flow, qaly, retention, windows, workload
from tracker.reports.model import FAILED, NO_FOCUS, Counts, Focus, Group, Groups, Part, Row, Terms

REPORTS = {
    "flow": flow.REPORT,
    "retention": retention.REPORT,
    "windows": windows.REPORT,
    "calls": calls.REPORT,
    "workload": workload.REPORT,
    "qaly": qaly.REPORT,
    "agreement": agreement.REPORT,
    "answers": answers.REPORT,
}
COUNTED = REPORTS | {"call-times": calls.BY_TIME}
DASHBOARD = {"retention": retention.figures, "windows": windows.figures, "call-times": calls.figures}
By = Literal["site", "arm"]


class Cell(NamedTuple):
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


def contribution(
    scope: Scope, reports: Iterable[str], site: str | None = None, hides_arm: bool = False, focus: Focus = NO_FOCUS
) -> Tally:
    """`site` stands in for the participant's own."""
    found, site = Tally(), site or scope.facts.details.get("site")
    for name in reports:
        report, arm = COUNTED[name], None
        try:
            arm = None if hides_arm else report.arm(scope)
            counts = report.focused(scope, focus) if report.focused else report.counted(scope)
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


def rows(tally: Tally, report: str, table: str, terms: Terms) -> list[Row]:
    """`by` tells a total over sites from those who have no site. Where nobody has an arm, no row speaks of one."""
    splits: list[tuple[By, ...]] = [("site",), ()]
    blank: Row = {"site": None}
    if any(tally.values("arm")):
        splits, blank = [("site", "arm"), ("site",), ("arm",), ()], blank | {"arm": None}
    part = REPORTS[report].parts[table]
    return [
        {"table": table, "by": name} | blank | group | row
        for name, group, counts in _inputs(tally, report, part, splits)
        for row in part.rows(counts, terms)
    ]


def _inputs(tally: Tally, report: str, part: Part, splits: list[tuple[By, ...]]) -> Iterator[tuple[str, Row, object]]:
    for by in splits[:1] if part.grain == "people" else splits:
        if part.grain == "arms" and "arm" in by:
            continue
        name = "participant" if part.grain == "people" else " and ".join(by) or "total"
        arms = tally.split(report, *by, "arm") if part.grain == "arms" else None
        for key, counts in tally.split(report, *by).items():
            given = counts if arms is None else {k[-1]: each for k, each in arms.items() if k[:-1] == key and k[-1]}
            yield name, dict(zip(by, key, strict=True)), given


def compared(tally: Tally, report: str, by: By, terms: Terms) -> list[Group]:
    """A single group is its own total."""
    parts = terms.protocol.arms if by == "arm" else terms.protocol.document.sites
    labels = {code: part.label for code, part in parts.items() if part.label}
    unlabelled = words.plain if by == "arm" else words.spelled_out
    found = [
        Group(labels.get(code) or unlabelled(code) if code else f"No {by}", counts, code)
        for (code,), counts in tally.split(report, by).items()
    ]
    if len(found) > 1:
        return [*found, Group(f"All {by}s", tally.split(report)[()])]
    return found if any(tally.values(by)) else [group._replace(label="Everyone") for group in found]


def groups(tally: Tally, report: str, terms: Terms) -> Groups:
    arms = compared(tally, report, "arm", terms) if any(tally.values("arm")) else []
    return Groups(tally.split(report)[()], compared(tally, report, "site", terms), arms)
