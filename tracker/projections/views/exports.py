"""Every export, with the rows of the plainer ones. Rows are a pure function of one participant's events."""

from collections.abc import Callable
from typing import NamedTuple

from tracker import events as e
from tracker.projections.eligibility import eligibility
from tracker.projections.views import status
from tracker.projections.views.calendar_export import APPOINTMENT
from tracker.projections.views.calendar_export import appointment_rows as appointment_rows
from tracker.projections.views.event_export import event_columns
from tracker.projections.views.event_export import event_rows as event_rows
from tracker.projections.views.export_plan import PERSON, WHO, scope_of, who_of, with_faults, worked_out
from tracker.projections.views.export_plan import Choice as Choice
from tracker.projections.views.export_plan import Events as Events
from tracker.projections.views.export_plan import Plan as Plan
from tracker.projections.views.form_exports import form_columns as form_columns
from tracker.projections.views.form_exports import form_rows as form_rows
from tracker.projections.views.form_exports import wide_columns, wide_rows
from tracker.projections.visits import VisitRecord
from tracker.rows import RowFields
from tracker.values import ERASED

Data = RowFields
_VISIT = ("visit", "label", "target", "opens", "closes", "status", "appointment", "date", "in_window", "forms")
_SERIES = ("kind", "number", "track")
_CALL = ("date", "at", "outcome", "callback_at", "by", "event_id", "spoke_to", "direction")


def participant_rows(plan: Plan, participant: str, events: Events) -> list[RowFields]:
    if (scope := scope_of(plan, participant, events)) is None:
        return []
    attributes, derived = status.attributes(scope), status.person(scope)
    ended = status.guarded(scope, "the disposition", lambda: scope["ended"], None)
    reason, born = ended and ended["reason"], scope.facts.details.get("birth_date")
    coded = plan.choice.identifiers or not reason or reason in plan.protocol.document.disposition_reasons
    row = who_of(scope) | {
        "enrolled": scope["enrolment"],
        "disposition": status.guarded(scope, "the disposition", lambda: scope["disposition"], None),
        "ended": ended and ended["date"],
        "end_reason": reason if coded else ERASED,
        "erased": scope.facts.timeline.erased,
        "birth_year": int(born[:4]) if born and born != ERASED else None,
        "recontact": scope.recontact,
        "attempts": len(scope.slate.counted),
    }
    row |= {column: attributes.get(name) for name, column in plan.attributes.items()}
    row |= {column: worked_out(plan, scope, derived.get(name)) for name, column in plan.derived.items()}
    row |= {f"eligibility.{name}": worked_out(plan, scope, d["value"]) for name, d in eligibility(scope).items()}
    return with_faults(scope, [row])


def visit_rows(plan: Plan, participant: str, events: Events) -> list[RowFields]:
    if (scope := scope_of(plan, participant, events)) is None:
        return []
    visits: list[VisitRecord] = status.guarded(scope, "the visits", lambda: scope["visits"], [])
    who = who_of(scope)
    rows = [who | status.visit_row(visit) for visit in visits]
    return with_faults(scope, rows or ([who] if scope.faults else []))


def call_rows(plan: Plan, participant: str, events: Events) -> list[RowFields]:
    if (scope := scope_of(plan, participant, events)) is None:
        return []
    who, keys = who_of(scope), (*_CALL, *plan.private("note"), *plan.private("number"))
    return [
        who | {key: getattr(call, key) for key in keys} | {"by": call.by or call.recorded_by}
        for call in scope.facts.by_type.get(e.ContactAttempted.TOPIC, ())
    ]


def _participant_columns(plan: Plan) -> list[str]:
    decisions = [f"eligibility.{name}" for name in plan.protocol.eligibility]
    return [*PERSON, *plan.attributes.values(), *plan.derived.values(), *decisions, "faults"]


class Export(NamedTuple):
    summary: str
    rows: Callable[[Plan, str, Events], list[RowFields]]
    columns: Callable[[Plan], list[str]]


EXPORTS = {
    "participants": Export("Each participant's attributes and standing", participant_rows, _participant_columns),
    "visits": Export(
        "Each visit's window and status", visit_rows, lambda _: [*WHO, *_VISIT, "missing", "faults", *_SERIES]
    ),
    "calls": Export(
        "Each call that was tried",
        call_rows,
        lambda plan: [*WHO, *_CALL, *plan.private("note"), *plan.private("number")],
    ),
    "forms": Export("Each copy of a form, with its answers and scores", form_rows, form_columns),
    "wide": Export("Each participant's form, with its visits side by side", wide_rows, wide_columns),
    "events": Export("Everything recorded, with corrections and retractions", event_rows, event_columns),
    "calendar": Export(
        "The appointments of visits still to do",
        appointment_rows,
        lambda plan: [*APPOINTMENT, *plan.private("name", "phone"), "faults", "minutes"],
    ),
}
