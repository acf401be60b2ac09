"""One participant's row on the list of everyone: where they stand, and what lies ahead of them."""

from datetime import date
from typing import NamedTuple

from tracker.projections.engine.scope import Scope
from tracker.projections.recipients import own_phone, recipient
from tracker.projections.schedule import UNFINISHED
from tracker.projections.staff_work import assignee
from tracker.projections.views.status import full_name, guarded
from tracker.shapes import ParticipantRow, StepKind


class Step(NamedTuple):
    kind: StepKind
    label: str
    day: date


def roster_row(scope: Scope) -> ParticipantRow[date]:
    """Where the visits cannot be worked out, none is taken to lie ahead."""
    disposition = guarded(scope, "the disposition", lambda: scope["disposition"], None)
    step = _first_task(scope) or guarded(scope, "the visits", lambda: _first_visit(scope), None)
    phone = own_phone(scope)
    return {
        "participant": scope["participant"],
        "name": full_name(scope),
        "phone": phone,
        "site": scope.facts.details.get("site"),
        "disposition": disposition,
        "enrolled": scope["enrolment"],
        "next_step": step.kind if step else None,
        "next_label": step.label if step else None,
        "next_date": step.day if step else None,
        "no_next_step": step is None and is_adrift(scope),
        "unreachable": disposition == "active" and not phone and _has_no_address(scope),
        "faults": list(scope.faults),
        "assignee": assignee(scope),
    }


def is_adrift(scope: Scope) -> bool:
    """The row's `no_next_step`, without the cost of the rest."""
    if scope.tasks or guarded(scope, "the disposition", lambda: scope["disposition"], None) != "active":
        return False
    return guarded(scope, "the visits", lambda: _first_visit(scope), None) is None


def _first_task(scope: Scope) -> Step | None:
    task = min(scope.tasks, key=lambda task: task.due, default=None)
    return Step("task", scope.protocol.task_labels[task.kind], task.due) if task else None


def _first_visit(scope: Scope) -> Step | None:
    """A visit with no target waits on something that nobody is asked to do, and an overdue one is behind them."""
    steps = []
    for visit in scope["visits"]:
        if visit["status"] not in UNFINISHED:
            continue
        if visit["appointment"] and not scope.today.passed(visit["appointment"]):
            steps.append(Step("appointment", visit["label"], visit["appointment"]))
        elif visit["target"] and visit["status"] != "overdue":
            steps.append(Step("visit", visit["label"], visit["target"]))
    return min(steps, key=lambda step: step.day, default=None)


def _has_no_address(scope: Scope) -> bool:
    own = recipient(scope, None)
    return not (own.email or own.address)
