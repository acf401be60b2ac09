"""A participant's status, as `show` gives it."""

from collections.abc import Callable
from datetime import date
from typing import TypedDict, TypeVar

from tracker.dates import moment_text, spelled
from tracker.lockstep import Steps, alone
from tracker.projections import concerns, contact, staff_work, standing
from tracker.projections.due_messages import Due, stale
from tracker.projections.eligibility import eligibility_steps
from tracker.projections.engine.records import FormRecord, records_of
from tracker.projections.engine.scope import Scope
from tracker.projections.holds import HoldRecord
from tracker.projections.tasks import shown, task_row
from tracker.projections.visits import VisitRecord
from tracker.protocol import schema
from tracker.protocol.vocabulary import FORM_EVENTS, IDENTIFIERS, RuleValue
from tracker.rows import Answers, name_in
from tracker.shapes import Calls, FormRow, HoldRow, Person, PinnedNote, StaleMessage, Status, VisitRow, add_key

_Value = TypeVar("_Value")
_Other = TypeVar("_Other")


def guarded(scope: Scope, what: str, work: Callable[[], _Value], otherwise: _Other) -> _Value | _Other:
    """Turns a rule's failure into the participant's visible fault."""
    try:
        return work()
    except Exception as error:
        scope.fail(what, error)
        return otherwise


def status(scope: Scope) -> Status[date]:
    return alone(status_steps(scope))


def status_steps(scope: Scope) -> Steps[Status[date]]:
    forms = [record for record in records_of(scope, *FORM_EVENTS) if isinstance(record, FormRecord)]
    visits: list[VisitRecord] = guarded(scope, "the visits", lambda: scope["visits"], [])
    who, arm = person(scope), scope["arm"]
    disposition = guarded(scope, "the disposition", lambda: scope["disposition"], None)
    decisions = yield from eligibility_steps(scope)
    holds: list[HoldRow[date]] = guarded(scope, "the holds", lambda: [_hold(hold) for hold in scope["holds"]], [])
    yield
    visit_rows = [visit_row(visit) for visit in visits]
    yield
    form_rows = [form_row(form) for form in forms]
    yield
    task_rows = [task_row(scope, task) for task in scope.tasks]
    yield
    return {
        "participant": scope["participant"],
        "on": scope.today.value,
        **who,
        "arm": arm,
        "disposition": disposition,
        "erased": scope.facts.timeline.erased,
        "attributes": attributes(scope),
        "eligibility": decisions,
        "holds": holds,
        "visits": visit_rows,
        "forms": form_rows,
        "tasks": task_rows,
        "contact": {**calls(scope), "why": why_then(scope)},
        "recontact": scope.recontact,
        **_staff_work(scope),
        **_messages(scope),
        "faults": scope.faults,
    }


class _StaffWork(TypedDict, total=False):
    assignee: str
    pinned_notes: list[PinnedNote[date]]


def _staff_work(scope: Scope) -> _StaffWork:
    """Each only where there is any, and the protocol has not taken the name for itself."""
    found: _StaffWork = {}
    taken, assignee, notes = scope.protocol.document.derived, staff_work.assignee(scope), pinned_rows(scope)
    if assignee and "assignee" not in taken:
        found["assignee"] = assignee
    if notes and "pinned_notes" not in taken:
        found["pinned_notes"] = notes
    return found


def pinned_rows(scope: Scope) -> list[PinnedNote[date]]:
    return [
        {"event_id": note.event_id, "date": note.date, "by": note.by or note.recorded_by, "text": note.text}
        for note in staff_work.pinned_notes(scope)
    ]


class _Messages(TypedDict, total=False):
    stale_messages: list[StaleMessage]


def _messages(scope: Scope) -> _Messages:
    """Only where there are any, and the protocol has not taken the name for itself."""
    if "stale_messages" in scope.protocol.document.derived:
        return {}
    found: list[Due] = guarded(scope, "the reminders", lambda: stale(scope), [])
    return {"stale_messages": [_stale_message(due) for due in found]} if found else {}


def _stale_message(due: Due) -> StaleMessage:
    return {"kind": due.reminder.kind, "label": due.reminder.label, "visit": due.about.visit, "item": due.item}


def full_name(scope: Scope) -> str | None:
    return None if scope.facts.timeline.erased else name_in(scope.facts.details)


def person(scope: Scope) -> Person:
    """Who someone is, as every list gives it."""
    erased, details, good = scope.facts.timeline.erased, scope.facts.details, scope.facts.phone_book.good
    phone = good[0].number if good and not erased else None
    row: Person = {"name": full_name(scope), "phone": phone, "site": details.get("site")}
    for name, spec in scope.protocol.document.derived.items():
        gone = erased and isinstance(spec, schema.Derived) and spec.identifier
        add_key(row, name, None if gone else _derived(scope, name))
    return row


def _derived(scope: Scope, name: str) -> object:
    return guarded(scope, name, lambda: shown(scope[name]), None)


def attributes(scope: Scope) -> Answers:
    fields, timeline = scope.protocol.attributes, scope.facts.timeline
    found = {name: field.default for name, field in fields.items() if field.default is not None} | scope.facts.details
    gone = {*IDENTIFIERS, *(scope.protocol.gained & fields.identifiers)} if timeline.erased else ()
    kept = {name: value for name, value in found.items() if name not in gone}
    return {"enrolled": scope["enrolment"], **kept}


def calls(scope: Scope) -> Calls:
    slate, promise = scope.slate, contact.promise(scope)
    not_before = contact.not_before(scope, any(task.urgent for task in scope.tasks))
    return {
        "attempts": len(slate.counted),
        "last_outcome": slate.last.outcome if slate.last else None,
        "callback_at": promise.callback_at if promise else None,
        "best_time": None if scope.facts.timeline.erased else contact.best_time(scope),
        "not_before": moment_text(not_before) if not_before else None,
    }


def why_then(scope: Scope) -> str:
    """What settles the recontact date."""
    phone_tasks = [task for task in scope.tasks if task.phone]
    day, end, slate = scope.recontact, scope.protocol.study_end, scope.slate
    if scope.facts.timeline.erased:
        return "Their identifiers are erased, so they are never contacted."
    if not standing.consented(scope, "contact"):
        return "Consent to contact is withdrawn."
    stopping = concerns.stopping_concerns(scope)
    if stopping:
        return f"{concerns.unconfirmed(stopping[0])}."
    if not phone_tasks:
        ended = scope.get("ended")
        return f"Follow-up ended on {spelled(ended['date'])}." if ended else "No task needs a call."
    pause = next((change for change in scope["dispositions"][-1:] if change["disposition"] == "paused"), None)
    if day is None:
        return "Paused, with no end." if pause and not pause["until"] else f"The study's last day is {end}."
    if day == min(task.opens for task in phone_tasks):
        return "The day on which the first phone task opens."
    if pause and day == pause["until"]:
        return "The day on which the pause ends."
    assert slate.last is not None
    return f"The wait after the call of {spelled(slate.last.date)} ({slate.last.outcome.replace('_', ' ')})."


def _hold(hold: HoldRecord) -> HoldRow[date]:
    return {
        "code": hold["code"],
        "from": hold["start"],
        "until": hold["until"],
        "text": hold["text"],
        "source": hold.rule.source,
        "events": hold.sources(),
    }


def visit_row(visit: VisitRecord) -> VisitRow[date]:
    def part(key: str, otherwise: object = None) -> RuleValue:
        return guarded(visit.scope, f"the visit {visit['code']}", lambda: visit[key], otherwise)

    return {
        "visit": visit["code"],
        "kind": visit["kind"],
        "number": part("number"),
        "track": visit["track"],
        "label": part("label"),
        "target": part("target"),
        "opens": part("opens"),
        "closes": part("closes"),
        "status": part("status"),
        "appointment": visit["booking"] and visit["booking"].event.appointment,
        "date": part("date"),
        "in_window": part("in_window"),
        "forms": part("forms", []),
        "missing": part("missing", []),
    }


def form_row(copy: FormRecord) -> FormRow[date]:
    scope, form = copy.scope, copy.form
    scores = {}
    for name, when in form.scores.items():
        try:
            if when is None or when.run(scope, copy):
                scores[name] = shown(copy[name])
        except Exception as error:
            scores[name] = None
            scope.fail(f"the score {name} of {form.code}", error)
    return {
        "form": form.code,
        "label": form.label,
        "visit": guarded(scope, f"the visit of {form.code}", lambda: shown(copy["visit"]), None),
        "date": copy["date"],
        "event_id": copy.event.event_id,
        "answers": copy.event.answers,
        "scores": scores,
    }
