"""What a caller needs to know about one participant."""

from datetime import date, time
from typing import Any

from tracker.projections import standing
from tracker.projections.scope import Scope
from tracker.projections.status import guarded
from tracker.protocol.calendar import spelled
from tracker.protocol.model import ContactPolicy, Protocol
from tracker.protocol.vocabulary import SPOKEN_OUTCOMES

_NEVER_CALLED = {
    "died": "They have died.",
    "withdrawn": "They have withdrawn from the study.",
    None: "A rule failed, so it is not known whether they are alive and in the study.",
}


def do_not_call(scope: Scope) -> list[str]:
    """Every reason for which their number must not be dialled."""
    end = scope.protocol.study_end
    reasons = [
        _NEVER_CALLED.get(guarded(scope, "the disposition", lambda: scope["disposition"], None)),
        scope.facts.timeline.erased and "Their identifiers are erased.",
        not standing.consented(scope, "contact") and "They have withdrawn consent to contact.",
        end and scope.today.passed(end) and f"The study ended on {spelled(end)}.",
    ]
    return [reason for reason in reasons if isinstance(reason, str)]


def attempts(scope: Scope) -> list[dict[str, Any]]:
    """Every call, the latest first, in the participant's own time."""
    return [
        {
            "when": call.at or call.date.isoformat(),
            "weekday": date.fromisoformat(call.at[:10]).weekday() if call.at else call.date.weekday(),
            "part": _part_of_day(scope.protocol.contact, time.fromisoformat(call.at[11:])) if call.at else None,
            "outcome": call.outcome,
            "spoken": call.outcome in SPOKEN_OUTCOMES,
            "callback_at": call.callback_at,
            "by": call.by,
            "note": None if scope.facts.timeline.erased else call.note,
        }
        for call in reversed(scope.facts.by_type.get("contact_attempted", ()))
    ]


def next_steps(protocol: Protocol, visits: list[dict[str, Any]], task: dict[str, Any]) -> dict[str, Any]:
    """What may close a task: a form that its visit owes, or a booking. `first` is the likelier, if either is."""
    visit = next((visit for visit in visits if visit["visit"] == task["visit"]), None)
    if visit is None or not task["phone"]:
        return {"forms": [], "book": False, "first": None}
    codes = sorted(visit["forms"], key=lambda code: code not in visit["missing"])
    book = visit["status"] not in ("completed", "cancelled")
    first = None
    if book and "book_from" in task:
        first = "book"
    elif len(visit["missing"]) == 1 and not task["completable"]:
        first = "form"
    forms = [
        {"code": code, "label": protocol.forms[code].label, "given": code not in visit["missing"]} for code in codes
    ]
    return {"forms": forms, "book": book, "first": first}


def _part_of_day(policy: ContactPolicy, clock: time) -> str:
    return "evening" if clock >= policy.evening_from else "morning" if clock < policy.afternoon_from else "afternoon"
