"""What staff have to do for a participant, and when to call them next."""

from collections.abc import Iterable
from datetime import date

from msgspec import Struct

from tracker import events as e
from tracker.aggregates.timeline import Facts
from tracker.dates import ONE_DAY, day_of, spelled
from tracker.projections import concerns, contact, staff_work
from tracker.projections.engine.records import EventRecord, event_ids, record_of
from tracker.projections.engine.scope import Bound, Scope
from tracker.projections.recipients import roles
from tracker.projections.standing import may_contact
from tracker.projections.visits import VisitRecord
from tracker.protocol import parts
from tracker.protocol.faults import RuleError
from tracker.protocol.functions import words
from tracker.protocol.today import Today, plain
from tracker.protocol.vocabulary import STOPPING_CONCERNS, RuleValue
from tracker.shapes import TaskRow, TaskStatus, add_key
from tracker.values import ERASED, YES

_LOOK_BACK = 10
"""How many events before a promise are tried, in search of the task that the call was about."""


class Task(Struct):
    kind: str
    opens: date
    due: date
    phone: bool = False
    urgent: bool = False
    safety: bool = False
    visit: str | None = None
    subject: str | None = None
    raised_by: EventRecord | None = None
    wording: str | tuple[parts.TaskRule, Bound] = ""
    """Its reason, or the rule and the variables that will word it when it is shown."""
    call: str | None = None
    """The role of the contact to phone, where it is not the participant."""


def tasks(scope: Scope) -> list[Task]:
    found = [_concern_task(scope, concern) for concern in scope.concerns]
    try:
        ended = scope["ended"]
    except Exception as error:
        # Not knowing whether they are alive, nobody is asked to call.
        return [*found, _fault(scope, "the disposition", error, phone=False), *_staff_tasks(scope, True)]
    found += _protocol_tasks(scope, bool(ended))
    found += _staff_tasks(scope, bool(ended))
    if ended:
        return found + [task for task in _callbacks(scope, found) if task.call]
    return found + _core_tasks(scope, found)


def tasks_of_kind(scope: Scope, kind: str) -> list[Task]:
    """As among all their tasks. One of the protocol's is worked out alone."""
    own = scope.protocol.tasks.get(kind)
    try:
        found = scope.tasks if own is None else _protocol_tasks(scope, bool(scope["ended"]), [own])
    except Exception:
        found = scope.tasks  # The disposition has failed, and these say what is left without it.
    return [task for task in found if task.kind == kind]


def _protocol_tasks(scope: Scope, ended: bool, kinds: Iterable[parts.TaskKind] | None = None) -> list[Task]:
    found = []
    for kind in kinds or scope.protocol.tasks.values():
        if ended and not kind.spec.outlives_follow_up:
            continue
        try:
            raised = [_task(scope, kind, rule, bound) for rule in kind.rules for bound in rule.fire(scope)]
        except Exception as error:
            found.append(_fault(scope, f"the task {kind.kind}", error, kind.spec.phone and not ended))
            continue
        if raised:
            found += _not_completed(scope, kind.kind, raised) if kind.spec.completable else raised
    return found


def _staff_tasks(scope: Scope, ended: bool) -> list[Task]:
    """A call that nobody may make any more becomes a desk task, so that it is neither made nor lost."""
    added = staff_work.added_tasks(scope)
    if not added:
        return []
    may_call = not ended and may_contact(scope)
    return _not_completed(scope, scope.protocol.staff_task, [_staff_task(scope, each, may_call) for each in added])


def _staff_task(scope: Scope, added: e.TaskAdded, may_call: bool) -> Task:
    due, wants_call = day_of(added.due), added.by_phone == YES
    warning = "Do not call, as they may not be contacted: " if wants_call and not may_call else ""
    return Task(
        scope.protocol.staff_task,
        due if wants_call else min(added.date, due),
        due,
        phone=wants_call and may_call,
        subject=added.event_id,
        raised_by=record_of(scope, added),
        wording=warning + added.title,
    )


def _concern_task(scope: Scope, concern: EventRecord) -> Task:
    stops = concern["concern"] in STOPPING_CONCERNS
    advice = "Nobody calls or reminds them until it is confirmed or closed" if stops else "Read its note, and decide"
    return Task(
        scope.protocol.concern_task,
        concern["date"],
        concern["date"] + ONE_DAY,
        safety=True,
        subject=concern["concern"],
        raised_by=concern,
        wording=f"{concerns.heard(concern)}. {advice}",
    )


def _fault(scope: Scope, what: str, error: Exception, phone: bool) -> Task:
    day = scope.facts.timeline.events[scope.facts.count - 1].date
    return Task("rule_fault", day, day, phone=phone, safety=True, wording=scope.fail(what, error))


def _task(scope: Scope, kind: parts.TaskKind, rule: parts.TaskRule, bound: Bound) -> Task:
    """Unless its rule says otherwise, a task has the visit and the event that its `for_each` gives it."""
    opens = plain(rule.opens.run(scope, *bound))
    due = plain(rule.due.run(scope, *bound, opens)) if rule.due else opens
    if type(opens) is not date or type(due) is not date:
        raise RuleError("`opens` and `due` must each give a date")
    visit = rule.visit.run(scope, *bound) if rule.visit else next((v for v in bound if type(v) is VisitRecord), None)
    subject = rule.subject.run(scope, *bound) if rule.subject else None
    if rule.raised_by:
        raised_by = rule.raised_by.run(scope, *bound)
    else:
        raised_by = next((value for value in bound if isinstance(value, EventRecord)), None)
    if raised_by is not None and not isinstance(raised_by, EventRecord):
        raise RuleError("`raised_by` must give an event")
    return Task(
        kind.kind,
        opens,
        due,
        kind.spec.phone,
        kind.spec.urgent,
        kind.spec.safety,
        _visit_code(visit),
        subject if subject is None or type(subject) is str else words(subject),
        raised_by,
        (rule, bound),
        rule.spec.call,
    )


def _visit_code(visit: object) -> str | None:
    if type(visit) is VisitRecord:
        return str(visit["code"])
    return None if visit is None else words(visit)


def closes(completion: e.TaskCompleted, task: Task) -> bool:
    """A completion that names no visit or subject fits any, and so does one whose subject has been erased."""
    return (
        completion.kind == task.kind
        and completion.visit in (None, task.visit)
        and completion.subject in (None, ERASED, task.subject)
    )


def _not_completed(scope: Scope, kind: str, raised: list[Task]) -> list[Task]:
    """Each completion closes the oldest task that it fits, of those raised before it."""
    for completion in scope.facts.by_type.get("task_completed", ()):
        if completion.kind != kind:
            continue
        order = record_of(scope, completion)["order"]
        fits = [t for t in raised if closes(completion, t) and (not t.raised_by or t.raised_by["order"] < order)]
        if completion.visit is None and any(task.visit for task in fits):
            ahead = _visits_ahead(scope, completion, order)
            fits = [task for task in fits if task.visit not in ahead]
        exact = [t for t in fits if (t.visit, t.subject) == (completion.visit, completion.subject)]
        if fits:
            oldest = min(exact or fits, key=lambda task: task.opens)
            raised = [task for task in raised if task is not oldest]
    return raised


def _visits_ahead(scope: Scope, completion: e.TaskCompleted, order: int) -> list[str]:
    """Those not yet listed at the time. A completion that names no visit cannot have meant one of them."""
    then = _before(scope, order, completion.date)
    return [visit["code"] for visit in then["visits"] if visit["status"] == "upcoming" and not visit["listed"]]


def _before(scope: Scope, order: int, day: date) -> Scope:
    """As things stood on that day, just before the event in that place."""
    return type(scope)(scope.protocol, Facts(scope.facts.timeline).advance(order), Today.at(day))


def _callbacks(scope: Scope, others: list[Task]) -> list[Task]:
    call = contact.promise(scope)
    if call is None or not call.callback_at:
        return []
    day, clock, record = day_of(call.callback_at), call.callback_at[11:16], record_of(scope, call)
    text = f"Callback promised for {spelled(day)}{f' at {clock}' if clock else ''}"
    role = _promised_to(scope, record, others) if roles(scope.protocol) else None
    return [Task("callback", day, day, phone=True, raised_by=record, wording=text, call=role)]


def _promised_to(scope: Scope, call: EventRecord, others: list[Task]) -> str | None:
    """Whoever was being called then, even if that task is done, unless the calls now all go to someone else."""
    now = next_call(scope, others)
    first = scope["ended"]["order"] + 1 if scope["ended"] else 1
    for order in range(call["order"], max(first - 1, call["order"] - _LOOK_BACK), -1):
        earlier = _before(scope, order, call["date"])
        try:
            then = next_call(earlier, _protocol_tasks(earlier, bool(earlier["ended"])))
        except Exception:
            break  # A rule that failed then, and works now, leaves today's tasks to go by.
        if then is None:
            continue
        if now is None or any(task.phone and task.call == then.call for task in others):
            return then.call
        break
    return now.call if now else None


def next_call(scope: Scope, tasks: list[Task]) -> Task | None:
    """The phone task due first, of those that have opened if any has."""
    opened = [task for task in tasks if task.phone and scope.today.reached(task.opens)]
    return due_first(opened or tasks)


def _core_tasks(scope: Scope, others: list[Task]) -> list[Task]:
    slate = scope.slate
    policy = scope.protocol.contact
    found = _callbacks(scope, others)
    call = slate.trace
    sought = next_call(scope, others + found) if call else None
    if call and sought:
        cause = "Wrong number" if call.outcome == "wrong_number" else f"{len(slate.counted)} calls unanswered"
        due, text = policy.trace_time.after(call.date), f"{cause}: try the next of kin and other contacts"
        record = record_of(scope, call)
        found.append(Task("trace", call.date, due, phone=True, raised_by=record, wording=text, call=sought.call))
    pause = scope["dispositions"][-1] if scope["disposition"] == "paused" else None
    if pause and not pause["until"]:
        opens = policy.pause_review_after.after(pause["date"])
        text = f"Paused since {spelled(pause['date'])} with no end: decide whether calls resume"
        found.append(Task("review_status", opens, policy.pause_review_time.after(opens), raised_by=pause, wording=text))
    return found


def due_first(tasks: list[Task]) -> Task | None:
    """Of the phone tasks among these. It settles whom a call goes to."""
    return min((task for task in tasks if task.phone), key=lambda task: task.due, default=None)


def recontact(scope: Scope) -> date | None:
    calls = [task for task in scope.tasks if task.phone]
    if not calls or not may_contact(scope) or concerns.stopping_concerns(scope):
        return None
    urgent = any(task.urgent for task in scope.tasks)
    day: date = min(task.opens for task in calls)
    changes = scope["dispositions"]
    if changes and changes[-1]["disposition"] == "paused" and not urgent:  # Even one that has run out.
        until = changes[-1]["until"]
        if until is None:
            return None
        day = max(day, until)
    day = max(day, contact.wait_until(scope, urgent) or day)
    end = scope.protocol.study_end
    return None if end and day > end else day


def reason_for(scope: Scope, task: Task) -> str:
    if isinstance(task.wording, str):
        return task.wording
    rule, bound = task.wording
    label = scope.protocol.task_labels[task.kind]
    try:
        return str(rule.reason.run(scope, *bound)) if rule.reason else label
    except Exception as error:
        return f"{label} ({scope.fail(f'the reason of {task.kind}', error)})"


def task_status(task: Task, today: Today) -> TaskStatus:
    if not today.reached(task.opens):
        return "upcoming"
    return "overdue" if today.passed(task.due) else "open"


def task_row(scope: Scope, task: Task) -> TaskRow[date]:
    rule, bound = (None, ()) if isinstance(task.wording, str) else task.wording
    row: TaskRow[date] = {
        "kind": task.kind,
        "label": scope.protocol.task_labels[task.kind],
        "visit": task.visit,
        "subject": task.subject,
        "opens": task.opens,
        "due": task.due,
        "status": task_status(task, scope.today),
        "reason": reason_for(scope, task),
        "phone": task.phone,
        "urgent": task.urgent,
        "safety": task.safety,
        "calling": task.call,
        "completable": task.kind in scope.protocol.completable,
        "source": rule.source if rule else _core_source(task),
        "events": event_ids([task.raised_by, *bound]),
    }
    assignee = staff_work.assignee_of(scope, task)
    if assignee:
        row["assignee"] = assignee
    if rule and rule.events:
        try:
            row["events"] = event_ids([task.raised_by, *bound, rule.events.run(scope, *bound)])
        except Exception as error:
            scope.fail(f"the events of {task.kind}", error)
    if rule is None:
        return row
    for name, detail in rule.details.items():
        try:
            add_key(row, name, shown(detail.run(scope, *bound)))
        except Exception as error:
            add_key(row, name, None)
            scope.fail(f"the {name} of {task.kind}", error)
    return row


def _core_source(task: Task) -> str:
    raised = task.raised_by.event if task.raised_by else None
    return f"Added by {raised.by or raised.recorded_by}" if isinstance(raised, e.TaskAdded) else "Contact policy"


def shown(value: object) -> RuleValue:
    """A rule's result as data."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, list | tuple):
        return [shown(item) for item in value]
    if type(value) is VisitRecord:
        return value["code"]
    return plain(value) if isinstance(value, date) else words(value)
