"""The invariants of a participant: what cannot have happened, within one event and between events."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from tracker import events as e
from tracker.aggregates.base import Stamp
from tracker.aggregates.timeline import Timeline
from tracker.dates import add_months, day_of, parse_partial_day
from tracker.errors import Problem

Blame = tuple[e.Event, Problem]
NOT_ENROLLED = "is not enrolled in this study"


def violations(
    timeline: Timeline, by_id: Mapping[str, e.Event], new: Sequence[e.Event], stamp: Stamp
) -> Iterator[Blame]:
    """Only what the `new` events bring about, so that a tighter check never locks an old history."""
    touched = touched_by(new, by_id)
    if timeline.enrolment is None:
        yield from _without_enrolment(timeline.events, touched)
    their_today = stamp.now.astimezone(timeline.zone_on(stamp.today)).date()
    revisions = [event for event in new if isinstance(event, e.Revision)]
    yield from impossibilities(timeline.events, revisions, touched, max(stamp.today, their_today))


def touched_by(new: Sequence[e.Event], by_id: Mapping[str, e.Event]) -> dict[str, e.Event]:
    """These events, and those that they correct or retract."""
    touched = {}
    for event in new:
        touched[event.event_id] = event
        while isinstance(event, e.Revision):
            event = by_id[event.event]
            touched[event.event_id] = event
    return touched


def _without_enrolment(events: Sequence[e.Event], touched: Mapping[str, e.Event]) -> Iterator[Blame]:
    undone = [event for event in touched.values() if type(event) is e.Enrolled]
    if events and undone:
        cause = f"is the enrolment, on which {len(events)} other events stand; retract those too"
        yield undone[0], Problem(cause, field="event", value=undone[0].event_id)
        return
    for event in events:
        if event.event_id in touched:
            yield event, Problem(NOT_ENROLLED)


def impossibilities(
    events: Sequence[e.Event], revisions: Sequence[e.Event], touched: Collection[str], today: date
) -> Iterator[Blame]:
    """Each problem with the touched event that brings it about. `events` are those that stand, in local time."""
    yield from _enrolment(events, touched)
    yield from _replacements(events, touched)
    yield from _pinnings(events, touched)
    for event in (*events, *revisions):
        problem = _alone(event, today) if event.event_id in touched else None
        if problem:
            yield event, problem


def _enrolment(events: Sequence[e.Event], touched: Collection[str]) -> Iterator[Blame]:
    enrolments = sorted((x for x in events if type(x) is e.Enrolled), key=lambda x: x.originator_version)
    if not enrolments:
        return
    first = enrolments[0]
    for again in enrolments[1:]:
        cause = f"is already enrolled, on {first.date}; change details with details_changed or event_corrected"
        yield again if again.event_id in touched else first, Problem(cause, field="type", value=again.TOPIC)
    for event in events:
        if event.date >= first.date:
            break
        if type(event) is e.Enrolled:
            continue
        if event.event_id in touched:
            yield event, Problem(f"is before enrolment, on {first.date}", field="date", value=str(event.date))
        elif first.event_id in touched:
            yield first, Problem(f"is after the {event.TOPIC} of {event.date}", field="date", value=str(first.date))


def _replacements(events: Sequence[e.Event], touched: Collection[str]) -> Iterator[Blame]:
    firsts: dict[str, e.ReplacementReported] = {}
    for event in [x for x in events if isinstance(x, e.ReplacementReported) and x.revision == "no"]:
        for joint in (f"{side} {event.JOINT}" for side in event.sides):
            other = firsts.setdefault(joint, event)
            new, old = (event, other) if event.event_id in touched else (other, event)
            if other is not event and new.event_id in touched:
                cause = f"the {joint} is already reported as replaced, in {old.surgery_date}; a redo needs revision=yes"
                yield new, Problem(cause, field="side", value=new.side)


def _pinnings(events: Sequence[e.Event], touched: Collection[str]) -> Iterator[Blame]:
    for event in [x for x in events if isinstance(x, e.PinEvent) and x.event_id in touched]:
        if not any(type(note) is e.NoteAdded and note.event_id == event.item for note in events):
            yield event, Problem("is none of their notes; `history` lists them", field="item", value=event.item)


def _alone(event: e.Event, today: date) -> Problem | None:
    if event.date > today:
        return Problem(f"is in the future; today is {today}", field="date", value=str(event.date))
    if isinstance(event, e.ContactAttempted):
        return _callback(event)
    if isinstance(event, e.ReplacementReported) and parse_partial_day(event.surgery_date) > event.date:
        cause = f"is later than its report, on {event.date}; record a planned one as surgery_reported"
        return Problem(cause, field="surgery_date", value=event.surgery_date)
    if isinstance(event, e.DispositionChanged) and event.until:
        if event.disposition != "paused":
            return Problem("goes only with the disposition paused", field="until", value=event.until)
        if day_of(event.until) < event.date:
            return Problem(f"is before the pause begins, on {event.date}", field="until", value=event.until)
    if isinstance(event, e.AssigneeChanged) and event.kind is None and (event.visit or event.subject):
        return Problem("is missing; a visit or a subject needs the kind of its task", field="kind")
    if isinstance(event, e.DETAILS):
        birth = event.details.get("birth_date")
        if birth and birth > str(event.date):
            return Problem("is later than the row's own day", field="birth_date", value=birth)
    return None


def _callback(call: e.ContactAttempted) -> Problem | None:
    promised = call.callback_at
    if promised is None:
        if call.outcome == "callback":
            return Problem("is missing; a callback needs its time", field="callback_at")
        return None
    if call.outcome != "callback":
        cause = "goes only with the outcome callback"
    elif promised < (call.at or str(call.date))[: len(promised)]:
        cause = f"is before its call, at {call.at or call.date}"
    elif day_of(promised) > add_months(call.date, 12):
        cause = "is more than a year after its call"
    else:
        return None
    return Problem(cause, field="callback_at", value=promised)
