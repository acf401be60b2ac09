"""Issues the reminders that are due, once each."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import NamedTuple

from tracker.aggregates.participant import Context, Participant
from tracker.aggregates.study import new_event_id
from tracker.application.leaps import note_time
from tracker.application.reminders.revival import revive
from tracker.application.tracker import Clocks, Tracker
from tracker.application.transactions import Change, View
from tracker.errors import Damaged, Refused
from tracker.events import ReminderIssued
from tracker.projections.due_messages import Due, due_now, stale, suits_disposition
from tracker.projections.engine.evaluation import Evaluation, evaluate
from tracker.projections.obstacles import is_overtaken
from tracker.projections.standing import consented
from tracker.projections.views.status import guarded
from tracker.projections.visits import VisitRecord
from tracker.protocol import parts
from tracker.rows import RowFields
from tracker.store.codec import microseconds
from tracker.store.log import batches
from tracker.store.outbox import Item, Outbox

AT_ONCE = 40
"""How many reminders `serve` issues or closes in one transaction."""
_RESTORED = "restored"
"""The mark that is set from a restore until the first sweep of the present day."""
_HELD = "It may have gone out after the backup was made"


class Message(NamedTuple):
    subject: str
    text: str


Compose = Callable[[Evaluation, parts.Reminder, VisitRecord | Due, date], Message]
"""It is given the booked visit, or for a reminder with `for_each` the `Due`. The date is the one a letter bears."""


def worded(scope: Evaluation, due: Due, compose: Compose, dated: date) -> Message:
    about = due if due.reminder.loop or due.visit is None else due.visit
    return compose(scope, due.reminder, about, dated)


@dataclass
class Sweep:
    day: date
    issued: list[RowFields] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """One participant's failing rule is told here, and holds up nobody else."""
    damaged: list[str] = field(default_factory=list)
    """Those who were passed over, as their records cannot be read. The tracker's `notify` names them."""


def issue_reminders(tracker: Tracker, compose: Compose, on: date | None = None, dry_run: bool = False) -> Sweep:
    if dry_run:
        with tracker.reading(Clocks(on)) as view:
            return _sweep(view, compose)
    revive(tracker)
    tracker.catch_up()
    with tracker.writing() as change:
        if on and on > change.today:
            raise Refused(f"{on} is still to come. Add --dry-run to see what would be issued then.")
        change.refresh()
        view = View(change.connection, change.now, on)
        sweep = _sweep(view, compose)
        change.damaged = list(dict.fromkeys([*change.damaged, *view.damaged]))
        restored = bool(change.marks.get(_RESTORED))
        for row in sweep.issued:
            issue(change, row, sweep.day, held=restored)
        if restored and sweep.day == change.today:
            change.marks.set(_RESTORED, "")
        return sweep


def keep_up(tracker: Tracker, compose: Compose) -> Sweep:
    """Today's sweep, which also refreshes the projections.

    It holds the write lock for a few participants at a time, so no caller waits long, and with nothing to do never.
    """
    with tracker.reading() as view:
        is_restored = bool(view.marks.get(_RESTORED))
    if is_restored:
        return issue_reminders(tracker, compose)
    tracker.catch_up()
    with tracker.reading() as view:
        sweep = _sweep(view, compose)
    due = list(dict.fromkeys(row["participant"] for row in sweep.issued))
    if due:
        revive(tracker)
    sweep.issued = []
    for some in batches(due, AT_ONCE):
        # What is due is worked out again under the lock, as a death may have been recorded meanwhile.
        with tracker.writing() as change:
            again = _sweep(change, compose, some)
            for row in again.issued:
                issue(change, row, change.today)
        sweep.issued += again.issued
        sweep.faults += again.faults
    return sweep


def count_stale(tracker: Tracker, on: date | None = None) -> int:
    """How many messages were due for too long to be issued. It replays everyone, where the protocol can have any."""
    total = 0
    with tracker.reading(Clocks(on)) as view:
        if not any(reminder.loop and reminder.stale_after for reminder in view.protocol.reminders.values()):
            return 0
        for scope in view.everywhere():
            total += len(guarded(scope, "the reminders", partial(stale, scope), ()))
    return total


def hold_after_restore(change: Change) -> None:
    """The backup cannot know what went out after it: neither of what waited, nor of what is due again."""
    change.marks.set(_RESTORED, "yes")
    note_time(change.marks, change.now)  # However old the backup, the time since is no leap.
    Outbox(change.connection).move_open("held", microseconds(change.now), _HELD)


def issue(change: Change, row: RowFields, day: date, held: bool = False) -> None:
    """The event and its place in the outbox are committed together."""
    participant, now = change.participant(row["participant"]), microseconds(change.now)
    item = Item(row["event_id"], participant.id, row["channel"], "waiting", 0, now, now)
    Outbox(change.connection).add(item._replace(state="held", cause=_HELD) if held else item)
    record_issue(participant, change.context, row, day)
    change.save(participant)


def record_issue(participant: Participant, context: Context, row: RowFields, day: date) -> None:
    values = {key: value for key, value in row.items() if key in ReminderIssued.__struct_fields__}
    participant.issue_reminder(context, date=day, **values)


def _sweep(view: View, compose: Compose, participants: list[str] | None = None) -> Sweep:
    sweep = Sweep(view.day)
    for participant_id, events in view.readable(participants or view.candidates("remind")):
        try:
            scope = view.evaluate(participant_id, events)
            due = due_now(scope) if scope is not None else []
            if scope is None or not due:
                continue
            if view.day < view.today:
                now = evaluate(view.study.protocol_on(view.today), participant_id, events, view.today)
                if now is None or not consented(now, "contact"):
                    continue
                due = [each for each in due if not now["ended"] or suits_disposition(now, each.reminder)]
            sweep.issued += _rows(scope, due, compose)
        except Damaged:
            pass
        except Exception as error:
            sweep.faults.append(f"participant {participant_id}: a reminder's rule failed, so none was issued: {error}")
    sweep.damaged = list(view.damaged)
    return sweep


def _rows(scope: Evaluation, due: list[Due], compose: Compose) -> list[RowFields]:
    """One that is overtaken is issued too, so that the log and the outbox show why it did not go."""
    issuing = [each.about for each in due]
    rows = []
    for each in due:
        row = due_row(scope, each, compose)
        if each.reminder.loop:
            row["overtaken"] = is_overtaken(scope, each.about, issuing)
        rows.append(row)
    return rows


def due_row(scope: Evaluation, due: Due, compose: Compose) -> RowFields:
    about, spec = due.about, due.reminder.spec
    row: RowFields = {
        "participant": scope["participant"],
        "kind": about.kind,
        "visit": about.visit,
        "appointment": about.appointment,
        "channel": spec.channel,
        "to": due.address(scope),
        **worded(scope, due, compose, scope.today.value)._asdict(),
        "event_id": new_event_id(),
    }
    if not due.reminder.per_booking:
        row["item"] = about.item
    if spec.call:
        row["calling"] = spec.call
    return row


def reminder_row(scope: Evaluation, reminder: parts.Reminder, visit: VisitRecord, compose: Compose) -> RowFields:
    """About a booked visit."""
    return due_row(scope, Due(reminder, visit, (visit,)), compose)
