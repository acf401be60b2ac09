"""What came of calls, by the time of day where the participant is. The unit is an attempt, not a person.

- There is a column for each outcome, and `calls` is their sum. Retracted attempts are left out.
- `spoken`: reached, callback or refused. `spoken_percent` is that, of `calls`.
- A band holds its first minute and not its last. Attempts with a day but no time have a band of their own.
"""

from collections import Counter
from collections.abc import Sequence

from tracker.projections.scope import Scope
from tracker.protocol.vocabulary import OUTCOMES, SPOKEN_OUTCOMES
from tracker.reports.model import Counts, Figure, Group, Report, Row, Table, percent, share
from tracker.reports.plots import Bar, Bars

_BANDS: dict[str, Sequence[int | None]] = {
    "Before 09:00": range(9),
    **{f"{hour:02}:00 to {hour + 2}:00": range(hour, hour + 2) for hour in range(9, 21, 2)},
    "From 21:00": range(21, 24),
    "No time given": [None],
    "All calls": [*range(24), None],
}
_SERIES = {
    "Spoken to": SPOKEN_OUTCOMES,
    "Voicemail or message": ("voicemail", "left_message"),
    "No answer or busy": ("no_answer", "busy"),
    "Wrong number": ("wrong_number",),
}
_COLUMNS = {"time": "Time", "calls": "Calls", **{name: name for name in _SERIES}, "spoken_percent": "Spoken to, %"}


def count(scope: Scope) -> Counts:
    attempts = scope.facts.by_type.get("contact_attempted", ())
    return Counter((int(call.at[11:13]) if call.at else None, call.outcome) for call in attempts)


def rows(counts: Counts) -> list[Row]:
    """Each band that has a call, then the total."""
    found = []
    for band, hours in _BANDS.items():
        outcomes = {outcome: sum(counts[hour, outcome] for hour in hours) for outcome in OUTCOMES}
        if calls := sum(outcomes.values()):
            spoken = sum(outcomes[outcome] for outcome in SPOKEN_OUTCOMES)
            found.append(
                {"time": band, "calls": calls, **outcomes, "spoken": spoken, "spoken_percent": percent(spoken, calls)}
            )
    return found


def _figure(label: str, found: list[Row]) -> Figure:
    merged: list[Row] = [
        row | {name: sum(row[each] for each in outcomes) for name, outcomes in _SERIES.items()} for row in found
    ]
    bars = [Bar(r["time"], [r[name] for name in _SERIES], share(r["spoken"], r["calls"])) for r in merged[:-1]]
    plot = Bars(label, "Calls, with the share spoken to", list(_SERIES), bars)
    return Figure(plot, Table(f"Calls: {label}", _COLUMNS, merged))


def figures(compared: str, groups: Sequence[Group]) -> list[Figure]:
    return [_figure(group.label, found) for group in groups if (found := rows(group.counts))]


REPORT = Report(
    "Call outcomes by time of day",
    "Each attempt counts once, at the participant's local time. Spoken to means reached, callback or refused.",
    count,
    rows,
    figures,
)
