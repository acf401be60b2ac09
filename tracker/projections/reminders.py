"""Which reminders are due."""

from tracker.aggregates import events as e
from tracker.projections.schedule import UNFINISHED
from tracker.projections.scope import Scope
from tracker.projections.standing import may_contact
from tracker.projections.visits import VisitRecord, reminders_for
from tracker.protocol import parts
from tracker.protocol.vocabulary import CHANNEL_DETAILS


def booked_ahead(scope: Scope) -> list[VisitRecord]:
    """The visits about which the participant may be reminded."""
    if "visit_scheduled" not in scope.facts.by_type or scope["disposition"] != "active" or not may_contact(scope):
        return []
    ahead = [visit for visit in scope["visits"] if visit["appointment"] and scope.today <= visit["appointment"]]
    return [visit for visit in ahead if visit["status"] in UNFINISHED]


def due_reminders(scope: Scope) -> list[tuple[parts.Reminder, VisitRecord]]:
    """What was issued is looked for on every day, later ones too, so that a sweep of a past day repeats nothing."""
    due = []
    for visit in booked_ahead(scope) if scope.protocol.reminders else ():
        about = reminders_for(visit["booking"], scope.facts.timeline.events)
        issued = {event.kind for event in about if type(event) is e.ReminderIssued}
        due += [
            (reminder, visit)
            for kind, reminder in scope.protocol.reminders.items()
            if kind not in issued and scope[CHANNEL_DETAILS[reminder.spec.channel]] and reminder.when.run(scope, visit)
        ]
    return due
