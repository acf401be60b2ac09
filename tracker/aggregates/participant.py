"""The `Participant` aggregate: everything reported about one person, in the order recorded."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from tracker import events as e
from tracker.aggregates import consistency
from tracker.aggregates.base import Aggregate, new_event_id
from tracker.aggregates.base import Stamp as Stamp
from tracker.aggregates.corrections import ZoneOn, as_corrected, checked_changes, retracted_ids, standing
from tracker.aggregates.deaths import first_possible_day
from tracker.aggregates.identifiers import redacted, without_identifiers
from tracker.aggregates.lineage import merged_into
from tracker.aggregates.row_parser import Draft, RowParser
from tracker.aggregates.timeline import Timeline
from tracker.dates import Zones
from tracker.errors import Problem, Refused, suggestion
from tracker.protocol.model import Protocol
from tracker.rows import Answers, FieldValue, RowFields

Reported = e.Event | None
"""What a command gives: the new event, or nothing where one with that `event_id` says the same already."""


class Context(NamedTuple):
    """Who gives a command, when, and under which protocol."""

    stamp: Stamp
    parser: RowParser
    zone_on: ZoneOn | None = None
    in_batch: bool = False
    """Rows may come in any order, so a batch is held to the invariants as a whole, and not after each command."""

    @classmethod
    def of(cls, stamp: Stamp, protocol: Protocol) -> "Context":
        return cls(stamp, RowParser(protocol))


class Pending(NamedTuple):
    """A new event, and the copy of it that the chain will hold."""

    event: e.Event
    chained: e.Event


class Participant(Aggregate):
    """Each command also takes its event's other fields. `date` is today by default, and `event_id` a new one.

    A command that would break an invariant raises `Refused`, and leaves the aggregate as it was. The invariants are in
    `consistency`, as a correction or a retraction must leave them true too. Replaying an event checks nothing.
    """

    TOPIC = "participant"

    def __init__(self, participant_id: str, events: Iterable[e.Event] = ()) -> None:
        self.events = list(events)
        self.by_id = {event.event_id: event for event in self.events}
        self._resume(participant_id, self.events)
        self._chained: dict[int, e.Event] = {}
        self._unchecked: Context | None = None
        self._timeline: Timeline | None = None

    @classmethod
    def blank(cls, participant_id: str) -> "Participant":
        return cls(participant_id)

    # Commands

    def enrol(self, context: Context, *, details: Answers, **more: FieldValue) -> Reported:
        """Only once, and no later than anything else that is recorded of them."""
        return self.report(context, e.Enrolled, details=details, **more)

    def change_details(self, context: Context, *, details: Answers, **more: FieldValue) -> Reported:
        return self.report(context, e.DetailsChanged, details=details, **more)

    def assign_arm(self, context: Context, *, arm: str, **more: FieldValue) -> Reported:
        return self.report(context, e.ArmAssigned, arm=arm, **more)

    def change_consent(self, context: Context, *, scope: str, granted: str, **more: FieldValue) -> Reported:
        return self.report(context, e.ConsentChanged, scope=scope, granted=granted, **more)

    def log_call(self, context: Context, *, outcome: str, **more: FieldValue) -> Reported:
        """A callback needs `callback_at`, in the year after the call."""
        return self.report(context, e.ContactAttempted, outcome=outcome, **more)

    def report_concern(self, context: Context, *, concern: str, **more: FieldValue) -> Reported:
        return self.report(context, e.ConcernReported, concern=concern, **more)

    def complete_interview(self, context: Context, *, form: str, **more: FieldValue) -> Reported:
        return self.report(context, e.InterviewCompleted, form=form, **more)

    def complete_form(self, context: Context, *, form: str, **more: FieldValue) -> Reported:
        return self.report(context, e.FormCompleted, form=form, **more)

    def report_surgery(self, context: Context, *, surgery_date: str, **more: FieldValue) -> Reported:
        return self.report(context, e.SurgeryReported, surgery_date=surgery_date, **more)

    def report_knee_replacement(
        self, context: Context, *, side: str, surgery_date: str, **more: FieldValue
    ) -> Reported:
        """The surgery is past, and a joint is replaced for the first time only once."""
        return self.report(context, e.KneeReplacementReported, side=side, surgery_date=surgery_date, **more)

    def report_hip_replacement(self, context: Context, *, side: str, surgery_date: str, **more: FieldValue) -> Reported:
        return self.report(context, e.HipReplacementReported, side=side, surgery_date=surgery_date, **more)

    def schedule_visit(self, context: Context, *, visit: str, appointment: str, **more: FieldValue) -> Reported:
        return self.report(context, e.VisitScheduled, visit=visit, appointment=appointment, **more)

    def miss_visit(self, context: Context, *, visit: str, **more: FieldValue) -> Reported:
        return self.report(context, e.VisitMissed, visit=visit, **more)

    def cancel_visit(self, context: Context, *, visit: str, **more: FieldValue) -> Reported:
        return self.report(context, e.VisitCancelled, visit=visit, **more)

    def complete_visit(self, context: Context, *, visit: str, **more: FieldValue) -> Reported:
        return self.report(context, e.VisitCompleted, visit=visit, **more)

    def waive_visit(self, context: Context, *, visit: str, **more: FieldValue) -> Reported:
        return self.report(context, e.VisitWaived, visit=visit, **more)

    def complete_task(self, context: Context, *, kind: str, **more: FieldValue) -> Reported:
        return self.report(context, e.TaskCompleted, kind=kind, **more)

    def add_note(self, context: Context, *, text: str, **more: FieldValue) -> Reported:
        return self.report(context, e.NoteAdded, text=text, **more)

    def pin_note(self, context: Context, *, item: str, **more: FieldValue) -> Reported:
        """`item` is the `event_id` of one of their notes."""
        return self.report(context, e.NotePinned, item=item, **more)

    def unpin_note(self, context: Context, *, item: str, **more: FieldValue) -> Reported:
        """`item` is the `event_id` of one of their notes."""
        return self.report(context, e.NoteUnpinned, item=item, **more)

    def add_task(self, context: Context, *, title: str, due: str, **more: FieldValue) -> Reported:
        return self.report(context, e.TaskAdded, title=title, due=due, **more)

    def change_assignee(self, context: Context, **more: FieldValue) -> Reported:
        return self.report(context, e.AssigneeChanged, **more)

    def issue_reminder(self, context: Context, *, kind: str, **more: FieldValue) -> Reported:
        return self.report(context, e.ReminderIssued, kind=kind, **more)

    def mark_undelivered(self, context: Context, *, kind: str, **more: FieldValue) -> Reported:
        return self.report(context, e.ReminderUndelivered, kind=kind, **more)

    def change_disposition(self, context: Context, *, disposition: str, **more: FieldValue) -> Reported:
        """A death that has only a month or a year counts from its first possible day."""
        if "date" not in more and "died_on" in more:
            more["date"] = self._day_of_death(self.by_id.get(more.get("event_id", "")), context.stamp, more["died_on"])
        return self.report(context, e.DispositionChanged, disposition=disposition, **more)

    def correct(self, context: Context, *, event: str, changes: RowFields, reason: str, **more: FieldValue) -> Reported:
        """The corrected event is checked as if it were new."""
        known = self.by_id.get(more.get("event_id", ""))
        # One that comes again is read as it was then, whatever later corrections have made of its target.
        earlier = self.events[: known.originator_version - 1] if known else self.events
        target = as_corrected(self._target(event), earlier)
        zone_on = context.zone_on or self.timeline(context.parser.protocol.zones).zone_on
        day_of_death = partial(self._day_of_death, known, context.stamp)
        changes, outcome = checked_changes(target, changes, context.parser, zone_on, day_of_death)
        # Rows come in any order, so a retraction in the same batch is no bar to a correction.
        if known is None and event in retracted_ids(self.events) & retracted_ids(self.saved_events):
            raise Refused(Problem("is already retracted", field="event", value=event))
        return self._add(
            context, e.EventCorrected, {"event": event, "changes": changes, "reason": reason, **more}, outcome
        )

    def retract(self, context: Context, *, event: str, reason: str, **more: FieldValue) -> Reported:
        self._target(event)
        if more.get("event_id") not in self.by_id and event in retracted_ids(self.events):
            raise Refused(Problem("is already retracted", field="event", value=event))
        return self.report(context, e.EventRetracted, event=event, reason=reason, **more)

    def erase(self, reason: str, event_id: str, stamp: Stamp) -> None:
        """The reason goes into the chain as it is, since nothing of theirs will be left outside it."""
        day = max([stamp.today, *(event.date for event in self.events)])
        self._trigger(e.ParticipantErased, stamp, {"reason": reason, "event_id": event_id, "date": day})
        self._chained[self.version] = self.events[-1]

    def merge_into(self, context: Context, *, into: str, reason: str) -> Reported:
        """Ends this record. Only an erasure can follow."""
        return self.report(context, e.ParticipantMerged, into=into, reason=reason)

    def take_in(self, context: Context, *, source: str, reason: str, known_as: str | None = None) -> Reported:
        return self.report(context, e.RecordMerged, source=source, reason=reason, known_as=known_as)

    def add_copy(self, context: Context, cls: type[e.Event], fields: RowFields, versions: Sequence[Protocol]) -> None:
        """Of another record's event. What any version of the protocol calls an identifier stays out of the chain."""
        own = {name: value for name, value in fields.items() if name not in e.Stored.__struct_fields__}
        self._trigger(cls, context.stamp, own | {"event_id": fields["event_id"]})
        self._chained[self.version] = redacted(self.events[-1], versions)
        self._unchecked = context

    def report(self, context: Context, cls: type[e.Event], /, **values: FieldValue) -> Reported:
        """The command for any type of event that needs none of its own."""
        return self._add(context, cls, values)

    def record(
        self, draft: Draft, event_id: str, stamp: Stamp, parser: RowParser, zone_on: ZoneOn, file: str | None
    ) -> Reported:
        """Gives a parsed row, as one of a batch, to its command."""
        context = Context(stamp, parser, zone_on, in_batch=True)
        values = draft.values | {"event_id": event_id, "file": file}
        if draft.cls in _COMMANDS:
            return _COMMANDS[draft.cls](self, context, **values)
        return self.report(context, draft.cls, **values)

    def issue(self, cls: type[e.Event], values: RowFields, stamp: Stamp, protocol: Protocol) -> e.Event:
        """As `report`, for an event that is known to be new."""
        return self.report(Context.of(stamp, protocol), cls, **values) or self.by_id[values["event_id"]]

    # State

    def apply(self, event: e.Event) -> None:
        self.events.append(event)
        self.by_id[event.event_id] = event
        self._advance(event)
        self._timeline = None

    @property
    def erased(self) -> bool:
        """Nothing is recorded after an erasure, so it is always the last event."""
        return bool(self.events) and type(self.events[-1]) is e.ParticipantErased

    @property
    def merged_into(self) -> str | None:
        return merged_into(self.events)

    @property
    def saved_events(self) -> list[e.Event]:
        return self.events[: len(self.events) - len(self.pending_events)]

    @property
    def new_events(self) -> list[e.Event]:
        return self.events[len(self.events) - len(self.pending_events) :]

    @property
    def pending(self) -> list[Pending]:
        return [Pending(event, self.chained(event)) for event in self.new_events]

    def chained(self, event: e.Event) -> e.Event:
        """A new event without its identifiers."""
        return self._chained[event.originator_version]

    def timeline(self, zones: Zones) -> Timeline:
        if self._timeline is None or self._timeline.zones is not zones:
            self._timeline = Timeline(self.id, self.events, zones)
        return self._timeline

    def drop_identifiers(self) -> None:
        """For someone who arrives already erased, and all of whose events are therefore new."""
        self.events = [self.chained(event) for event in self.events]
        self.by_id = {event.event_id: event for event in self.events}
        self.pending_events[:] = self.events  # type: ignore[assignment]
        self._timeline = None

    # Invariants

    def violations(self, stamp: Stamp, zones: Zones) -> list[consistency.Blame]:
        """What the new events break, each problem with the event that brings it about."""
        found = list(consistency.violations(self.timeline(zones), self.by_id, self.new_events, stamp))
        if not found:
            self._unchecked = None
        return found

    def collect_events(self) -> Sequence[Any]:
        """The application calls this to save, so no batch is saved unchecked."""
        self._must_hold()
        collected = list(self.pending_events)
        self.pending_events.clear()
        return collected

    def _must_hold(self) -> None:
        if self._unchecked is not None:
            broken = self.violations(self._unchecked.stamp, self._unchecked.parser.protocol.zones)
            if broken:
                raise Refused(*(problem._replace(participant=self.id) for _, problem in broken))

    def _add(self, context: Context, cls: type[e.Event], values: RowFields, outcome: Reported = None) -> Reported:
        stamp = context.stamp
        if "event_id" not in values:
            values["event_id"] = new_event_id()
        elif values["event_id"] in self.by_id:
            _must_match(self.by_id[values["event_id"]], cls, values, stamp)
            return None
        last = self.events[-1] if self.events else None
        if type(last) is e.ParticipantErased:
            raise Refused(Problem("has been erased, so nothing more can be recorded", participant=self.id))
        if type(last) is e.ParticipantMerged:
            raise Refused(Problem(f"was merged into {last.into}; record it there", participant=self.id))
        values.setdefault("date", stamp.today)
        self._trigger(cls, stamp, values)
        event = self.events[-1]
        self._chained[event.originator_version] = without_identifiers(event, context.parser.protocol, outcome)
        self._unchecked = context
        if not context.in_batch:
            try:
                self._must_hold()
            except Refused:
                self._take_back()
                raise
        return event

    def _take_back(self) -> None:
        del self.by_id[self.events.pop().event_id]
        earlier = self.pending_events[:-1]
        self._resume(self.id, self.events)
        self.pending_events.extend(earlier)
        self._timeline = None

    def _day_of_death(self, known: e.Event | None, stamp: Stamp, died_on: str) -> date:
        """A row that comes again keeps the day that it was given then."""
        if isinstance(known, e.DispositionChanged):
            return known.date
        if isinstance(known, e.EventCorrected) and "date" in known.changes:
            return date.fromisoformat(known.changes["date"])
        return first_possible_day(died_on, standing(self.events), stamp.today)

    def _target(self, event_id: str) -> e.Event:
        if event_id not in self.by_id:
            hint = suggestion(event_id, self.by_id) if len(self.by_id) > 12 else ""
            cause = f"is not an event of this participant{hint or '; `history` lists them'}"
            raise Refused(Problem(cause, field="event", value=event_id))
        if isinstance(self.by_id[event_id], e.MERGES):
            raise Refused(Problem("is a merge, which cannot be corrected or retracted", field="event", value=event_id))
        return self.by_id[event_id]


_COMMANDS: dict[type[e.Event], Callable[..., Reported]] = {
    e.Enrolled: Participant.enrol,
    e.DetailsChanged: Participant.change_details,
    e.ArmAssigned: Participant.assign_arm,
    e.ConsentChanged: Participant.change_consent,
    e.ContactAttempted: Participant.log_call,
    e.ConcernReported: Participant.report_concern,
    e.InterviewCompleted: Participant.complete_interview,
    e.FormCompleted: Participant.complete_form,
    e.SurgeryReported: Participant.report_surgery,
    e.KneeReplacementReported: Participant.report_knee_replacement,
    e.HipReplacementReported: Participant.report_hip_replacement,
    e.VisitScheduled: Participant.schedule_visit,
    e.VisitMissed: Participant.miss_visit,
    e.VisitCancelled: Participant.cancel_visit,
    e.VisitCompleted: Participant.complete_visit,
    e.VisitWaived: Participant.waive_visit,
    e.TaskCompleted: Participant.complete_task,
    e.NoteAdded: Participant.add_note,
    e.NotePinned: Participant.pin_note,
    e.NoteUnpinned: Participant.unpin_note,
    e.TaskAdded: Participant.add_task,
    e.AssigneeChanged: Participant.change_assignee,
    e.ReminderIssued: Participant.issue_reminder,
    e.ReminderUndelivered: Participant.mark_undelivered,
    e.DispositionChanged: Participant.change_disposition,
    e.EventCorrected: Participant.correct,
    e.EventRetracted: Participant.retract,
}


def _must_match(known: e.Event, cls: type[e.Event], given: RowFields, stamp: Stamp) -> None:
    """Defaults do not count as a difference, as they change with who imports and when."""
    envelope: RowFields = {
        "originator_id": "",
        "originator_version": 0,
        "timestamp": stamp.timestamp,
        "recorded_by": "",
        "date": stamp.today,
    }
    old, new = e.row_of(known), e.row_of(cls(**envelope | given))
    old.setdefault("by", known.recorded_by)
    ignored = {key for key in ("by", "date") if key not in given}
    different = [key for key in old | new if key not in ignored and old.get(key) != new.get(key)]
    if different or type(known) is not cls:
        what = ", ".join(different) if type(known) is cls else "type"
        cause = f"is already recorded with other content ({what}); change it with event_corrected"
        raise Refused(Problem(cause, field="event_id", value=known.event_id))
