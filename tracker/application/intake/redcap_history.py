"""What earlier imports from REDCap have recorded, through any merges."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import takewhile
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.corrections import standing
from tracker.application.intake import redcap_notes as notes
from tracker.application.intake.redcap_notes import DAY
from tracker.application.transactions import View
from tracker.errors import Problem
from tracker.formats.redcap.records import Exports
from tracker.words import count

_MOST_NAMED = 20


def vanished(exports: Exports, view: View) -> Iterator[Problem]:
    """Those whom an earlier export enrolled, and this one lacks."""
    absent = {notes.event_id(p): p for p in view.summaries.participants() if p not in exports.records}
    histories = view.histories([absent[key] for key in view.log.taken(list(absent))])
    gone = [p for p, events in histories if type(events[-1]) is not e.ParticipantErased and standing(events)]
    if gone:
        names = ", ".join(gone[:_MOST_NAMED]) + (" and others" if gone[_MOST_NAMED:] else "")
        yield Problem(f"{count(len(gone), 'participant')} of an earlier export, not in this one, kept here: {names}")


class Identity(NamedTuple):
    known_as: str
    """The ID that a record's event IDs derive from. It is an earlier one where an ID was mended here and in REDCap."""
    shared: Collection[str] = ()
    """Events that may have come from another of the same person's records."""


def history_for(participant: str, exports: Exports, view: View) -> tuple[Identity, list[e.Event]]:
    """For someone with a merge, their events as this one of REDCap's records knows them."""
    person = view.participant(participant)
    if person.erased:
        return Identity(participant), person.events
    family = view.lineage(person)
    imported = [who for who, events in family.histories.items() if notes.event_id(who) in {x.event_id for x in events}]
    enrolments = [event for event in family.histories[participant] if type(event) is e.Enrolled]
    known_as = participant
    while known_as not in imported and enrolments and enrolments[0].merged_from:
        known_as = enrolments[0].merged_from
        enrolments = [event for event in family.histories[known_as] if type(event) is e.Enrolled]
    known_as = known_as if known_as in imported else participant
    events = family.as_if_unmerged(known_as)
    others = {who for who in family.histories if who in imported or who in exports.records} - {participant, known_as}
    if not others:
        return Identity(known_as), events
    alone = takewhile(lambda event: not isinstance(event, e.MERGES), family.histories[known_as])
    return Identity(known_as, {x.event_id for x in events} - {x.event_id for x in alone}), events


class History:
    """One participant's events, as an import looks them up."""

    def __init__(self, events: list[e.Event], identity: Identity) -> None:
        self.known_as, self.shared = identity
        self.erased = bool(events) and type(events[-1]) is e.ParticipantErased
        self.recorded = {event.event_id: event for event in events}
        self.live = {event.event_id: event for event in standing(events)}
        self.corrections: dict[str, list[e.EventCorrected]] = defaultdict(list)
        for event in events:
            if type(event) is e.EventCorrected and event.event_id.startswith(f"{event.event}-"):
                self.corrections[event.event].append(event)
        self.enrolment = next((event for event in self.live.values() if type(event) is e.Enrolled), None)

    def visit_id(self, visit: str | None) -> str:
        """A completion that an import took back, and a later one gives again, is a new event."""
        key, number = notes.event_id(self.known_as, visit), 0
        while key not in self.live and notes.retraction_id(key) in self.recorded:
            number += 1
            key = notes.event_id(self.known_as, visit, None, number)
        return key

    def was_undated(self, key: str) -> bool:
        return key in self.recorded and notes.last_said(self.recorded[key], self.corrections[key])[DAY] is None

    def imported_day(self, event: e.Event) -> str:
        """The day that imports last gave it, whatever staff have corrected."""
        dated = [x for x in self.corrections[event.event_id] if "date" in x.changes]
        return str(dated[-1].changes["date"] if dated else self.recorded[event.event_id].date)
