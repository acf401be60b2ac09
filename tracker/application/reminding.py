"""Issues the reminders that are due, once each."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from tracker.aggregates.events import ReminderIssued
from tracker.aggregates.participant import Participant
from tracker.aggregates.study import new_event_id
from tracker.application.tracker import Clocks, Tracker
from tracker.application.views import Change, View
from tracker.errors import Refused
from tracker.projections.evaluation import Evaluation, evaluate
from tracker.projections.reminders import due_reminders
from tracker.projections.standing import consented
from tracker.projections.visits import VisitRecord
from tracker.protocol import parts
from tracker.protocol.vocabulary import CHANNEL_DETAILS


class Message(NamedTuple):
    subject: str
    text: str


Compose = Callable[[Evaluation, parts.Reminder, VisitRecord], Message]


@dataclass
class Sweep:
    day: date
    issued: list[dict[str, Any]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """One participant's failing rule is told here, and holds up nobody else."""


def issue_reminders(tracker: Tracker, compose: Compose, on: date | None = None, dry_run: bool = False) -> Sweep:
    if dry_run:
        with tracker.reading(Clocks(on)) as view:
            return _sweep(view, compose)
    with tracker.writing() as change:
        if on and on > change.today:
            raise Refused(f"{on} is still to come. Add --dry-run to see what would be issued then.")
        change.refresh()
        sweep = _sweep(View(change.connection, change.now, on), compose)
        for row in sweep.issued:
            participant = change.participant(row["participant"])
            _issue(change, participant, row, sweep.day)
        return sweep


def _issue(change: Change, participant: Participant, row: dict[str, Any], day: date) -> None:
    values = {key: value for key, value in row.items() if key in ReminderIssued.__struct_fields__}
    participant.issue(ReminderIssued, values | {"date": day}, change.stamp, change.protocol)
    change.save(participant)


def _sweep(view: View, compose: Compose) -> Sweep:
    sweep = Sweep(view.day)
    for participant_id, events in view.log.replay(view.candidates("remind")):
        try:
            scope = view.evaluate(participant_id, events)
            due = due_reminders(scope) if scope is not None else []
            if scope is None or not due:
                continue
            if view.day < view.today:
                now = evaluate(view.study.protocol_on(view.today), participant_id, events, view.today)
                if now is None or now["ended"] or not consented(now, "contact"):
                    continue
            sweep.issued += [_row(scope, reminder, visit, compose) for reminder, visit in due]
        except Exception as error:
            sweep.faults.append(f"participant {participant_id}: a reminder's rule failed, so none was issued: {error}")
    return sweep


def _row(scope: Evaluation, reminder: parts.Reminder, visit: VisitRecord, compose: Compose) -> dict[str, Any]:
    return {
        "participant": scope["participant"],
        "kind": reminder.kind,
        "visit": visit["code"],
        "appointment": visit["booking"].event.appointment,
        "channel": reminder.spec.channel,
        "to": scope[CHANNEL_DETAILS[reminder.spec.channel]],
        **compose(scope, reminder, visit)._asdict(),
        "event_id": new_event_id(),
    }
