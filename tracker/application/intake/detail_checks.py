"""Holds an account to two details, whether it changes them by a new row, a correction or a retraction."""

from collections.abc import Iterator
from itertools import groupby

from tracker import events as e
from tracker.aggregates.consistency import Blame
from tracker.aggregates.participant import Participant
from tracker.aggregates.row_parser import Draft
from tracker.aggregates.timeline import Facts, Timeline
from tracker.errors import Problem

NO_REASON = "is missing; give the reason for changing the birth date, for the auditors"


def objections(participant: Participant, after: Timeline, own_site: str | None, needs_reason: bool) -> Iterator[Blame]:
    """To their new events, which lead to that timeline."""
    new = participant.new_events
    unexplained = [event for event in new if is_about_birth_date(event) and not event.note] if needs_reason else []
    if not (own_site or unexplained):
        return
    before = Timeline(participant.id, participant.saved_events, after.zones)
    leaving = _leaves_site(before, after, own_site) if own_site else None
    if leaving:
        yield new[0], leaving
    if unexplained and changes_birth_date(before, after):
        yield from ((event, Problem(NO_REASON, field="note")) for event in unexplained)


def _leaves_site(before: Timeline, after: Timeline, own: str) -> Problem | None:
    site = Facts(after).advance(len(after.events)).details.get("site")
    if after.enrolment and site != own:
        return Problem(f"must be {own}, the one site of this account", field="site", value=site)
    if moves(before, after, own):
        cause = f"would change for past days; an account of {own} alone may not move anyone, even there and back"
        return Problem(cause, field="site")
    return None


def course_of(timeline: Timeline, detail: str) -> list[tuple[str, object]]:
    """Each value in turn, with the day from which it holds. The first has no day, as it holds from enrolment."""
    given = [
        ("" if isinstance(event, e.Enrolled) else event.date.isoformat(), event.details.get(detail))
        for event in timeline.events
        if isinstance(event, e.Enrolled)
        or (isinstance(event, e.DetailsChanged) and detail in (*event.details, *event.clear))
    ]
    return [next(run) for _, run in groupby(given, key=lambda change: change[1])]


def moves(before: Timeline, after: Timeline, own_site: str) -> bool:
    """Whether they are now at another site than before on any day, or for a part of one."""
    old, new = course_of(before, "site"), course_of(after, "site")
    return old != new and any(site != own_site for _, site in (*old, *new))


def changes_birth_date(before: Timeline, after: Timeline) -> bool:
    """Giving the first is no change, and nor is taking back the whole enrolment."""
    old, new = course_of(before, "birth_date"), course_of(after, "birth_date")
    return bool(new) and any(born for _, born in old) and old != new


def gives_birth_date(draft: Draft) -> bool:
    values = draft.values
    return draft.cls is e.DetailsChanged and "birth_date" in (*values.get("details", ()), *values.get("clear", ()))


def is_about_birth_date(event: e.Event) -> bool:
    return isinstance(event, e.DetailsChanged) and "birth_date" in (*event.details, *event.clear)
