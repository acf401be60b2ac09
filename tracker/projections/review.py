"""Judges new events against the protocol, each as things stood at the end of its day."""

from collections.abc import Callable, Collection, Iterator
from datetime import date
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.timeline import Facts, Timeline
from tracker.dates import NEVER, day_of
from tracker.errors import Problem
from tracker.projections import diary
from tracker.projections.contact_checks import doubts
from tracker.projections.engine.evaluation import Evaluation
from tracker.projections.engine.records import FormRecord, record_of
from tracker.projections.holds import may_be_held
from tracker.projections.schedule import booked_from
from tracker.projections.tasks import Task, closes, tasks_of_kind
from tracker.projections.visits import VisitRecord, allowed_days
from tracker.protocol import parts
from tracker.protocol.model import Protocol
from tracker.protocol.today import Today
from tracker.protocol.vocabulary import ENDINGS

ProtocolOn = Callable[[date], Protocol]
Finding = tuple[str, Problem]
_AT_A_VISIT = (e.FormEvent, e.VisitEvent)
_JUDGED = {cls for cls in e.EVENTS.values() if issubclass(cls, (*_AT_A_VISIT, *e.DETAILS, e.ArmAssigned))}
_AFTER_THE_END = (e.ReminderUndelivered, e.ConcernReported, e.StaffEvent)


class Remark(NamedTuple):
    event: e.Event
    action: str
    """`refuse`, `warn` or `prompt`."""
    problem: Problem


def review(timeline: Timeline, touched: Collection[str], protocol_on: ProtocolOn) -> Iterator[Remark]:
    facts, scope = Facts(timeline), None
    for event in timeline.events:
        if event.event_id not in touched:
            continue
        protocol = protocol_on(event.date)
        if type(event) not in _JUDGED and event.TOPIC not in protocol.checks:
            continue
        if scope is None or scope.today.value != event.date:
            scope = Evaluation(protocol, facts.advance(timeline.count_through(event.date)), Today.at(event.date))
        for judge in (_against_checks, _against_plan):
            try:
                for action, problem in judge(scope, event):
                    yield Remark(event, action, problem)
            except Exception as error:
                yield Remark(event, "warn", Problem(f"kept unchecked. {scope.fail(event.TOPIC, error)}"))
    last_day = timeline.events[-1].date
    if scope is None or scope.today.value != last_day:
        scope = Evaluation(protocol_on(last_day), facts.advance(len(timeline.events)), Today.at(last_day))
    yield from _against_standing(scope, touched, protocol_on)
    yield from (Remark(event, "warn", problem) for event, problem in doubts(timeline, touched, protocol_on))


def _against_checks(scope: Evaluation, event: e.Event) -> Iterator[Finding]:
    record = record_of(scope, event)
    checks = scope.protocol.checks.get(event.TOPIC, [])
    if isinstance(record, FormRecord):
        yield from _answers(record)
        checks = record.form.checks + checks
    elif isinstance(event, e.DETAILS):
        for name, field in scope.protocol.attributes.items():
            if field.required_if and scope[name] is None and field.required_if.run(scope):
                yield "refuse", Problem("is missing; the other details need it", field=name)
    for check in checks:
        if check.when.run(scope, record):
            yield check.action, _problem(check, scope, event)


def _problem(check: parts.Check, scope: Evaluation, event: e.Event) -> Problem:
    row, field = e.row_of(event), check.spec.field
    value = (row.get("answers", {}) | row).get(field) if field else None
    return Problem(check.text.run(scope, record_of(scope, event)), field=field, value=value, alarm=check.spec.safety)


def _answers(copy: FormRecord) -> Iterator[Finding]:
    answers = copy.event.answers
    for name, field in copy.form.fields.items():
        if name in answers:
            if field.ask_if and not copy.asked(field):
                cause = "answers a question that the form skips here; it counts all the same"
                yield "warn", Problem(cause, field=name, value=answers[name])
        elif field.required_if and field.required_if.run(copy.scope, copy):
            yield "refuse", Problem("is missing; the other answers need it", field=name)


def _against_plan(scope: Evaluation, event: e.Event) -> Iterator[Finding]:
    if isinstance(event, e.ArmAssigned):
        yield from _arm_move(scope, event)
    if scope.facts.transfers and event in scope.facts.transfers:
        yield from _transfer(scope, event)
    if isinstance(event, e.FormEvent) and not event.visit and event.form in scope.protocol.owed_forms:
        form = scope.protocol.forms[event.form]
        if not form.spec.visit and not form.default_visit:
            yield "warn", Problem("names no visit, so it counts for none", field="form", value=event.form)
    if not isinstance(event, _AT_A_VISIT) or not event.visit:
        return
    visit: VisitRecord = scope.every_visit[event.visit]
    for cause in _off_plan(scope, event, visit):
        yield "warn", Problem(cause, field="visit", value=event.visit)


def _transfer(scope: Evaluation, event: e.Event) -> Iterator[Finding]:
    before = Facts(scope.facts.timeline).advance(record_of(scope, event)["order"])
    for visit in booked_from(Evaluation(scope.protocol, before, Today.at(event.date)), event.date):
        cause = f"drops the appointment of {visit['appointment']} for {visit['code']}; book it again at the new site"
        yield "warn", Problem(cause, field="site", value=scope["site"])


def _arm_move(scope: Evaluation, event: e.ArmAssigned) -> Iterator[Finding]:
    move = next((change for change in scope["arm_changes"] if change.event is event), None)
    previous = move and scope.protocol.arms.get(move["previous"])
    if move and previous and previous.next is not None and event.arm not in previous.next:
        yield (
            "warn",
            Problem(f"is not a move that the protocol has from {move['previous']}", field="arm", value=event.arm),
        )


def _off_plan(scope: Evaluation, event: e.FormEvent | e.VisitEvent, visit: VisitRecord) -> Iterator[str]:
    if not visit["applies"]:
        yield "does not apply to them"
        return
    finisher = visit["finished_by"]
    if isinstance(event, e.FormEvent):
        if visit.rules and event.form in scope.protocol.owed_forms and event.form not in visit.rules.forms:
            yield f"does not take the form {event.form}"
    elif visit.rules and type(event) is e.VisitCompleted and event.TOPIC not in visit.rules.spec.finished_by:
        yield "is finished by its forms, so this row does not complete it"
    elif finisher and finisher["order"] < record_of(scope, event)["order"]:
        yield f"was already completed, on {finisher['date']}"
    elif isinstance(event, e.VisitScheduled):
        yield from _booking(scope, event, visit)
    if finisher and finisher.event is event and visit["in_window"] is False:
        days = allowed_days(visit) if visit["attended"] else (visit["opens"], visit["closes"])
        yield f"took place on {event.date}, {_outside(*days)}"


def _booking(scope: Evaluation, event: e.VisitScheduled, visit: VisitRecord) -> Iterator[str]:
    """A visit with `bookable` days of its own has the protocol's checks instead of its window."""
    day = day_of(event.appointment)
    by_window = visit["opens"] and not (visit.rules and visit.rules.bookable)
    if day < event.date:
        yield f"is booked for {day}, before the booking's own day"
    elif by_window and not visit["opens"] <= day <= (visit["closes"] or NEVER):
        yield f"is booked for {day}, {_outside(visit['opens'], visit['closes'])}"
    for hold in scope.held_of(day) if may_be_held(scope, day) else ():
        yield f"is booked for {day}, which lies in a hold: {hold['text']}"
    clinic, entry = diary.clinic_of(scope), diary.entry_at(visit, event.appointment)
    doubt = diary.out_of_hours(clinic, entry) or diary.at_night(clinic, entry)
    if doubt:
        yield f"is booked for {event.appointment}. {doubt}"


def _outside(start: date | None, end: date | None) -> str:
    if start is None:
        return "before anything had set the days on which it may be held"
    return f"outside its window of {start} to {end}" if end else f"before its window opens on {start}"


def _against_standing(whole: Evaluation, touched: Collection[str], protocol_on: ProtocolOn) -> Iterator[Remark]:
    """Events after the participant left, and completions that close nothing. Both need the tasks just before."""
    events = whole.facts.timeline.events
    try:
        changes = {change["order"]: change for change in whole["dispositions"]}
    except Exception:
        changes = {}  # The status shows the fault.
    if not changes and whole.facts.by_type.keys().isdisjoint([e.TaskCompleted.TOPIC, e.AssigneeChanged.TOPIC]):
        return
    facts = Facts(whole.facts.timeline)

    def tasks_at(count: int, day: date, kind: str | None = None) -> list[Task]:
        scope = Evaluation(protocol_on(day), facts.advance(count), Today.at(day))
        return scope.tasks if kind is None else tasks_of_kind(scope, kind)

    left = None
    for place, event in enumerate(events):
        if (change := changes.get(place)) is not None:
            left = change if change["disposition"] in ENDINGS else None
            later = [x for x in events[place:] if x.date > event.date and x.event_id not in touched]
            later = [x for x in later if not isinstance(x, e.ConcernReported | e.StaffEvent)]
            if change["disposition"] == "died" and event.event_id in touched and later:
                yield Remark(event, "warn", Problem(f"died before {len(later)} of the events already recorded"))
        elif event.event_id not in touched:
            continue
        elif type(event) is e.TaskCompleted:
            listed = tasks_at(place, event.date, event.kind)
            if not any(closes(event, task) for task in listed):
                yield Remark(event, "warn", _closes_nothing(event, listed))
            elif event.kind == protocol_on(event.date).concern_task and event.subject is None:
                yield from _against_guessing(event, listed)
        elif type(event) is e.AssigneeChanged:
            if event.kind and not any(task.kind == event.kind for task in tasks_at(place, event.date)):
                yield Remark(event, "warn", Problem("kept, but no such task is listed", field="kind", value=event.kind))
        elif left and left["disposition"] == "died" and isinstance(event, e.DispositionChanged):
            cause = f"has no effect after the death on {left['date']}; only retracting the death undoes it"
            yield Remark(event, "warn", Problem(cause, field="disposition", value=event.disposition))
        elif left and event.date > left["date"] and not isinstance(event, _AFTER_THE_END):
            listed = tasks_at(place, event.date)
            if _is_asked_for(event, listed, protocol_on(event.date)):
                continue
            before = {_key(task) for task in listed}
            if not before or not before - {_key(task) for task in tasks_at(place + 1, event.date)}:
                how = f"{left['disposition']}, {left['date']}"
                cause = f"{event.TOPIC} on {event.date} comes after they left the study ({how})"
                yield Remark(event, "warn", Problem(cause))


def _is_asked_for(event: e.Event, listed: list[Task], protocol: Protocol) -> bool:
    """A call or a message that outlives follow-up, or the new contact that such a call needs."""
    if isinstance(event, e.ReminderIssued):
        return event.kind in protocol.reminders and protocol.reminders[event.kind].spec.outlives_follow_up
    if isinstance(event, e.DetailsChanged):
        return set(event.details) == {"contacts"} and any(task.call for task in listed)
    return isinstance(event, e.ContactAttempted) and any(task.phone for task in listed)


def _against_guessing(event: e.TaskCompleted, listed: list[Task]) -> Iterator[Remark]:
    """Closing the wrong concern could put someone who has died back on the call list."""
    subjects = sorted({str(task.subject) for task in listed if task.kind == event.kind})
    if len(subjects) > 1:
        cause = f"is missing; say which open concern this closes: {' or '.join(subjects)}"
        yield Remark(event, "refuse", Problem(cause, field="subject"))


def _closes_nothing(event: e.TaskCompleted, listed: list[Task]) -> Problem:
    alike = [f"visit {t.visit or 'none'}, subject {t.subject or 'none'}" for t in listed if t.kind == event.kind]
    cause = f"those listed have {'; '.join(alike)}" if alike else "no such task was listed"
    return Problem(f"closes nothing: {cause}", field="kind", value=event.kind)


def _key(task: Task) -> tuple[object, ...]:
    return task.kind, task.visit, task.subject, task.opens
