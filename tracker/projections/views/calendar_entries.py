"""What a calendar needs in order to replace or remove the entries that it was given before (RFC 5546)."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.entries import news_since
from tracker.aggregates.study import Study
from tracker.dates import day_of
from tracker.projections import diary
from tracker.projections.engine.scope import Scope

CANCELLED_FOR = timedelta(30)
"""How long after its day an appointment that no longer stands is still given as cancelled."""


class Issue(NamedTuple):
    sequence: int
    stamp: datetime


def issue_of(study: Study, events: Sequence[e.Event]) -> Issue:
    """Any news or amendment may move or end an appointment, and the log only grows, so the sequence never falls."""
    last, versions = news_since(events, 0)[-1], study.versions
    return Issue(last.originator_version + len(versions) - 1, max(last.timestamp, versions[-1].timestamp))


def once_booked(events: Sequence[e.Event], day: date) -> dict[str, str]:
    """The visits that a calendar may still show, each with the last time given for it, even in error."""
    versions: dict[str, tuple[str, str]] = {}
    given = []
    for event in events:
        if type(event) is e.VisitScheduled:
            versions[event.event_id] = event.visit, event.appointment
            given.append(versions[event.event_id])
        elif type(event) is e.EventCorrected and event.event in versions:
            visit, appointment = versions[event.event]
            changes = event.changes
            versions[event.event] = changes.get("visit") or visit, changes.get("appointment") or appointment
            given.append(versions[event.event])
    return {visit: appointment for visit, appointment in given if day_of(appointment) >= day - CANCELLED_FOR}


def standing_visits(scope: Scope) -> set[str]:
    """Those whose appointment is still to come, or was kept."""
    return {entry.visit for entry in diary.entries(scope) if entry.state != "no_show"}


def sites_given(events: Sequence[e.Event]) -> set[str]:
    """Every site that they have been said to be at, even in error."""
    said = [event.details for event in events if isinstance(event, e.DETAILS)]
    said += [event.changes for event in events if type(event) is e.EventCorrected]
    return {str(each["site"]) for each in said if each.get("site")}
