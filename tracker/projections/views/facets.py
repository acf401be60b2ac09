"""What the list of everyone is filtered by: a text of short facets for each participant, and patterns to find in it.

A facet starts with a mark of its kind, to which a search can skip, and ends with a semicolon. A pattern has only plain
characters and classes such as `[0-4]`, so it means the same to `re`, to SQLite's GLOB and to PostgreSQL's `~`. Codes
and names are quoted, so none can pass for another facet.
"""

import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import Literal
from urllib.parse import quote, unquote

from tracker import events as e
from tracker.projections import staff_work
from tracker.projections.engine.scope import Scope
from tracker.projections.schedule import UNFINISHED
from tracker.projections.tasks import task_status
from tracker.projections.views.status import guarded
from tracker.protocol.vocabulary import VISIT_STATUSES
from tracker.shapes import ParticipantRow

Flag = Literal[
    "no_site", "no_arm", "unassigned", "unreachable", "no_number", "no_next_step", "rule_failed", "erased", "to_call",
    "call_overdue",
]  # fmt: skip
AnyOf = list[str]
"""Patterns, of which one must be found."""

VISIT_STATES = (*VISIT_STATUSES, "booked", "in_window", "outside_window")
TASK_STATES = {"upcoming": "u", "open": "o", "overdue": "l"}
DUE_KINDS = {"appointment": "a", "visit": "v", "window": "w", "phone": "p", "desk": "d"}
_ANY_DUE = "[avpd]"
_DIGITS = len(str(date.max.toordinal()))


def facets(scope: Scope, row: ParticipantRow[date], call_due: date | None) -> str:
    arm = guarded(scope, "the arm", lambda: scope["arm"], None)
    found = [*guarded(scope, "the visits", lambda: list(_of_visits(scope)), []), *_of_tasks(scope), *_of_calls(scope)]
    if arm:
        found.append(f",{_code(arm)}")
    if row["assignee"]:
        found.append(f"@{_name(row['assignee'])}")
    flags: dict[Flag, object] = {
        "no_site": row["site"] is None,
        "no_arm": not arm,
        "unassigned": not row["assignee"],
        "unreachable": row["unreachable"],
        "no_number": row["phone"] is None,
        "no_next_step": row["no_next_step"],
        "rule_failed": scope.faults,
        "erased": scope.facts.timeline.erased,
        "to_call": call_due,
        "call_overdue": call_due and scope.today.passed(call_due),
    }
    found += (f"!{name}" for name, holds in flags.items() if holds)
    return f";{';'.join(dict.fromkeys(found))};"


def _of_visits(scope: Scope) -> Iterator[str]:
    for visit in scope["visits"]:
        lead, status = f"&{_code(visit['kind'])}=", visit["status"]
        yield lead + status
        if status == "completed" and visit["in_window"] is not None:
            yield lead + ("in_window" if visit["in_window"] else "outside_window")
        if status not in UNFINISHED:
            continue
        if visit["appointment"]:
            yield lead + "booked"
            yield _due("appointment", visit["appointment"])
        elif visit["target"]:
            yield _due("visit", visit["target"])
        if visit["closes"]:
            yield _due("window", visit["closes"])


def _of_tasks(scope: Scope) -> Iterator[str]:
    for task in scope.tasks:
        state, whose = TASK_STATES[task_status(task, scope.today)], staff_work.assignee_of(scope, task)
        yield f"#{_code(task.kind)}:{state} {_name(whose or '')}"
        yield _due("phone" if task.phone else "desk", task.due)


def _of_calls(scope: Scope) -> list[str]:
    calls = scope.facts.by_type.get(e.ContactAttempted.TOPIC, ())
    return [_call(call.date, call.counts_as in e.SPOKEN_OUTCOMES, call.by or call.recorded_by) for call in calls]


@lru_cache(maxsize=50_000)  # Each caller makes many calls in a day.
def _call(day: date, spoken: bool, by: str) -> str:
    return f"<{_day(day)}{'y' if spoken else 'n'} {_name(by)}"


def _due(kind: str, day: date) -> str:
    return f">{DUE_KINDS[kind]}{_day(day)}"


def _day(day: date) -> str:
    return str(day.toordinal()).zfill(_DIGITS)


@lru_cache(maxsize=1024)
def _code(text: str) -> str:
    return quote(text, safe="", errors="replace").replace(".", "%2E")


def _name(text: str) -> str:
    return _code(text.casefold())


def days_due(held: str, kind: str) -> list[int]:
    """Read back from someone's facets, as ordinals."""
    return [int(day) for day in re.findall(f">{DUE_KINDS[kind]}([0-9]+)", held)]


def calls_since(held: str, first: int) -> list[tuple[int, bool, str]]:
    """Likewise: each call's day, whether someone was spoken to, and who made it, in lower case."""
    calls = re.findall("<([0-9]+)([yn]) ([^;]*)", held)
    return [(int(day), spoken == "y", unquote(by)) for day, spoken, by in calls if int(day) >= first]


def with_flag(flag: Flag) -> AnyOf:
    return [f"!{flag};"]


def with_arm(arm: str) -> AnyOf:
    return [f",{_code(arm)};"]


def with_visit(kind: str | None, state: str | None) -> AnyOf:
    return [(f"&{_code(kind)}" if kind else "") + "=" + (f"{state};" if state else "")]


def with_task(kind: str | None, state: str | None, assignee: str | None) -> AnyOf:
    """All three are asked of one and the same task."""
    states = TASK_STATES[state] if state else f"[{''.join(TASK_STATES.values())}]"
    return [(f"#{_code(kind)}" if kind else "") + f":{states} " + (f"{_name(assignee)};" if assignee else "")]


def with_assignee(assignee: str) -> AnyOf:
    return [f"@{_name(assignee)};", *with_task(None, None, assignee)]


def with_due(kind: str | None, first: date | None, last: date | None) -> AnyOf:
    return [f">{DUE_KINDS[kind] if kind else _ANY_DUE}{days}" for days in _days(first, last)]


def with_call(first: date | None, last: date | None, by: str | None, spoken_to: bool) -> AnyOf:
    rest = ("y " if spoken_to else "[yn] ") + (f"{_name(by)};" if by else "")
    return [f"<{days}{rest}" for days in _days(first, last)]


def _days(first: date | None, last: date | None) -> list[str]:
    return list(_between(first.toordinal() if first else 0, last.toordinal() if last else 10**_DIGITS - 1))


def _between(low: int, high: int) -> Iterator[str]:
    """A few patterns that together match just the numbers from `low` to `high`, written to a fixed width."""
    while low <= high:
        free = 0
        while free < _DIGITS - 1 and low % 10 ** (free + 1) == 0 and low + 10 ** (free + 1) - 1 <= high:
            free += 1
        step = 10**free
        digit = low // step % 10
        run = min(10 - digit, (high - low + 1) // step)
        yield f"{low:0{_DIGITS}}"[: _DIGITS - free - 1] + f"[{digit}-{digit + run - 1}]" + "[0-9]" * free
        low += run * step
