"""Asks again, of a reminder in the outbox, whether it may go out; and closes or rewords one that may not."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy.exc import DBAPIError

from tracker import events as e
from tracker.aggregates.study import STUDY_ID
from tracker.application.reminders.issuance import AT_ONCE, Compose, Message, due_row, issue, worded
from tracker.application.reminders.other_records import dead_contacts, wrong_for_others
from tracker.application.reminders.revival import closing_cause, revive
from tracker.application.tracker import Tracker
from tracker.application.transactions import Change, View
from tracker.errors import Damaged
from tracker.projections import obstacles
from tracker.projections.due_messages import About, Due
from tracker.projections.engine.evaluation import Evaluation
from tracker.projections.obstacles import Obstacle
from tracker.projections.recipients import contact_with
from tracker.projections.visits import VisitRecord
from tracker.store.codec import microseconds
from tracker.store.log import batches
from tracker.store.outbox import OPEN, Item, Outbox
from tracker.store.recorder import ERASED_CAUSE, MERGED_CAUSE

ERASED = ERASED_CAUSE
REWORDED = "Its wording was out of date, so a new one was issued"


class Ready(NamedTuple):
    """A reminder that may go out, unless it is `stale`."""

    scope: Evaluation
    issued: e.ReminderIssued
    visit: VisitRecord | None
    stale: bool

    @property
    def due(self) -> Due:
        found = obstacles.still_due(self.scope, self.issued)
        assert found is not None
        return found


class Tidied(NamedTuple):
    day: date
    hour: datetime
    position: int


def outbox_of(view: View) -> Outbox:
    if isinstance(view, Change):
        view.must_trust_clock()
    return Outbox(view.connection, view.account.site)


def role_of(view: View, item: Item) -> str | None:
    """Of the contact to whom it goes, or nothing for the participant."""
    issued = view.record(item.participant).by_id[item.event_id]
    assert isinstance(issued, e.ReminderIssued)
    reminder = view.protocol.reminders.get(issued.kind)
    return reminder.spec.call if reminder else None


def recheck(view: View, item: Item, compose: Compose) -> Ready | Obstacle:
    try:
        return _recheck(view, item, compose)
    except DBAPIError:
        raise
    except Damaged:
        return Obstacle("wait", "Their record is damaged and cannot be read")
    except Exception as error:
        # The error's own words could quote a participant.
        return Obstacle("wait", f"A rule or the wording failed on their record ({type(error).__name__})")


def _recheck(view: View, item: Item, compose: Compose) -> Ready | Obstacle:
    participant = view.participant(item.participant)
    if participant.erased:
        return Obstacle("cancelled", ERASED)
    if participant.id != item.participant:
        return Obstacle("cancelled", MERGED_CAUSE)
    scope = view.evaluate(participant.id, participant.events)
    if scope is None or (issued := obstacles.standing_reminder(scope, item.event_id)) is None:
        return Obstacle("cancelled", "It was retracted")
    known_then = participant.events[: issued.originator_version]
    if found := obstacles.obstacle(scope, issued, lambda: view.evaluate(participant.id, known_then), view.now):
        return found
    due, first = obstacles.still_due(scope, issued), participant.by_id[item.event_id]
    assert due is not None and isinstance(first, e.ReminderIssued)
    doubt = doubt_from_others(view, scope, due)
    if doubt is not None:
        return doubt
    # Against its first wording, so that someone's correction of the text is not undone.
    fresh = worded(scope, due, compose, first.date)
    return Ready(scope, issued, due.visit, fresh != Message(first.subject or "", first.text or ""))


def doubt_from_others(view: View, scope: Evaluation, due: Due) -> Obstacle | None:
    """What another participant's record says against the recipient or their number."""
    spec, to = due.reminder.spec, due.address(scope)
    if spec.call and contact_with(scope, spec.call) in dead_contacts(view, scope):
        return Obstacle("wait", "The contact appears to be a participant who has died, or is reported dead")
    day = wrong_for_others(view, scope, [to]).get(to) if to and spec.channel == "sms" else None
    if day is None:
        return None
    advice = "Reach them on it, or record their number again"
    return Obstacle("wait", f"The number was found to be wrong for someone else on {day}. {advice}")


def tidy(tracker: Tracker, compose: Compose, last: Tidied | None = None) -> Tidied:
    """Closes what can no longer go out, and rewords what is stale. With nothing to do, it takes no write lock.

    Within the hour of the `last` time, it looks only at those for whom something has been recorded since.
    """
    if revive(tracker):
        last = None
    with tracker.reading() as view:
        tidied = Tidied(view.today, view.now.replace(minute=0, second=0, microsecond=0), view.log.head().position)
        changed = view.log.changed_since(last.position) if last and last[:2] == tidied[:2] else {STUDY_ID}
        items = outbox_of(view).items(OPEN) if changed else []
        due = (item for item in items if STUDY_ID in changed or item.participant in changed)
        untidy = [item for item, _ in _untidy(view, due, compose)]
    for some in batches(untidy, AT_ONCE):
        _settle(tracker, compose, some)
    return tidied


def _settle(tracker: Tracker, compose: Compose, items: list[Item]) -> None:
    with tracker.writing() as change:
        current = filter(None, (outbox_of(change).get(item.event_id) for item in items))
        for item, found in _untidy(change, current, compose):
            if isinstance(found, Ready):
                reword(change, item, found, compose)
            else:
                close(change, item, found.outcome, closing_cause(item, found.cause))


def _untidy(view: View, items: Iterable[Item], compose: Compose) -> Iterator[tuple[Item, Ready | Obstacle]]:
    for item in items:
        if item.state in OPEN and not item.leased(microseconds(view.now)):
            found = recheck(view, item, compose)
            if (found.stale and item.state != "held") if isinstance(found, Ready) else found.outcome != "wait":
                yield item, found


def reword(change: Change, item: Item, ready: Ready, compose: Compose) -> None:
    """The log keeps both: the old one as undelivered, and the new one as issued."""
    row = due_row(ready.scope, ready.due, compose)
    close(change, item, "replaced", closing_cause(item, REWORDED))
    issue(change, row, change.today)


def close(change: Change, item: Item, state: str, cause: str) -> None:
    """Also records that it was not delivered, so that no rule counts on it if what stopped it proves a mistake."""
    outbox_of(change).move(item, state, microseconds(change.now), cause)
    participant = change.participant(item.participant)
    scope = None if participant.erased else change.evaluate(participant.id, participant.events)
    event_id = item.event_id
    if participant.id != item.participant:
        event_id = change.lineage(participant).references_in(participant.id).get(event_id, event_id)
    if scope is None or (issued := obstacles.standing_reminder(scope, event_id)) is None:
        return
    moot = state == "cancelled" and issued.appointment and obstacles.has_passed(scope, issued.appointment, change.now)
    if obstacles.is_last_word(scope, issued) and not moot:
        participant.mark_undelivered(change.context, reason=cause, **About.of(issued)._asdict())
        change.save(participant)
