"""The records that were merged into a participant's, and what their event IDs stand for now."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from hashlib import sha256

from msgspec import structs

from tracker import events as e
from tracker.aggregates.corrections import standing
from tracker.protocol.model import Protocol
from tracker.protocol.visit_codes import occurrence
from tracker.rows import RowFields

References = dict[str, str]
"""What stands for each event ID. One side of a report of both has the key `EVENT_ID:SIDE`."""
BETWEEN_NAMES = "; "


def copy_id(into: str, event_id: str) -> str:
    return sha256(f"{into}\n{event_id}".encode()).hexdigest()[:16]


def former_ids(events: Iterable[e.Event]) -> list[str]:
    """Through every chain of merges, since a merge also copies the marks of earlier ones."""
    return [event.source for event in events if type(event) is e.RecordMerged]


def former_names(events: Iterable[e.Event]) -> list[str]:
    """Those that the records of `former_ids` had, and that their merges overruled."""
    marks = (event for event in events if type(event) is e.RecordMerged)
    return [name for mark in marks if mark.known_as for name in mark.known_as.split(BETWEEN_NAMES)]


def merged_into(events: Sequence[e.Event]) -> str | None:
    """Only an erasure can follow the merge."""
    return next((event.into for event in events[-2:] if type(event) is e.ParticipantMerged), None)


def notice(former: str, participant: str) -> str:
    return f"{former} was merged into {participant}, and that ID now stands for them."


def first_replacements(events: Iterable[e.Event]) -> dict[tuple[str, str], e.ReplacementReported]:
    """By side and joint."""
    reports = (event for event in events if isinstance(event, e.ReplacementReported) and event.revision == "no")
    return {(side, report.JOINT): report for report in reports for side in report.sides}


def references(source: Sequence[e.Event], target: Sequence[e.Event]) -> References:
    """Across one merge, from the events of each side. What both had, such as an enrolment, maps to the one kept."""
    their_ids = {event.event_id for event in source}
    found = {event.merged_event: event.event_id for event in target if event.merged_event in their_ids}
    theirs = standing([event for event in source if type(event) is not e.ParticipantMerged])
    ours = standing([event for event in target if type(event) is not e.ParticipantMerged])
    kept = next((event for event in ours if type(event) is e.Enrolled), None)
    if kept is not None:
        found |= {event.event_id: kept.event_id for event in theirs if type(event) is e.Enrolled}
    replaced = first_replacements(ours)
    for (side, joint), report in first_replacements(theirs).items():
        if (side, joint) in replaced:
            found.setdefault(_key(report, side), _key(replaced[side, joint], side))
    return {old: new for old, new in found.items() if old}


def _key(report: e.ReplacementReported, side: str) -> str:
    return f"{report.event_id}:{side}" if report.side == "both" else report.event_id


def mapped(cls: type[e.Event], values: RowFields, known: Mapping[str, str], protocol: Protocol) -> RowFields:
    """An event's fields, with each reference to another event as `known` has it."""
    if not known:
        return values
    changed = dict(values)
    visit = occurrence(protocol.visits, str(values.get("visit") or ""))
    if visit and visit.item and visit.item in known:
        changed["visit"] = visit._replace(item=known[visit.item]).code
    if isinstance(values.get("item"), str):
        keys = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
        changed["item"] = re.sub(rf"(?<![^ ,:])({keys})(?![^ ,:])", lambda key: known[key[0]], values["item"])
    if cls in (e.TaskCompleted, e.AssigneeChanged) and values.get("subject") in known:
        changed["subject"] = known[values["subject"]]
    if issubclass(cls, e.Revision) and values.get("event") in known:
        changed["event"] = known[values["event"]]
    if cls is e.EventCorrected:
        changed["changes"] = mapped(e.Event, values["changes"], known, protocol)
    return changed


class Lineage:
    """`histories` holds the events of a participant, and of each of their former IDs."""

    def __init__(self, histories: Mapping[str, Sequence[e.Event]]) -> None:
        self.histories = histories
        self._references: dict[str, References] = {}

    def _steps(self, former: str) -> Iterator[tuple[str, References]]:
        """Each later ID, with what the event IDs of the one before stand for under it."""
        while into := merged_into(self.histories[former]):
            if former not in self._references:
                self._references[former] = references(self.histories[former], self.histories[into])
            yield into, self._references[former]
            former = into

    def references_in(self, participant: str) -> References:
        """What the event IDs of every earlier record stand for under this ID."""
        found: References = {}
        for former in former_ids(self.histories[participant]):
            known: References | None = None
            for into, step in self._steps(former):
                known = step if known is None else {old: step[new] for old, new in known.items() if new in step}
                if into == participant:
                    break
            found |= known or {}
        return found

    def as_if_unmerged(self, former: str) -> list[e.Event]:
        """Its own events and all that has been recorded since the merge, under the event IDs that it knows."""
        events = [event for event in self.histories[former] if type(event) is not e.ParticipantMerged]
        earlier, back = former, dict[str, str]()
        for into, step in self._steps(former):
            back = {new: back.get(old, old) for old, new in step.items()}
            since = next(x.timestamp for x in self.histories[earlier] if type(x) is e.ParticipantMerged)
            for event in self.histories[into]:
                if event.timestamp <= since or event.merged_from or isinstance(event, e.Marker | e.Enrolled):
                    continue
                if isinstance(event, e.Revision):
                    events.append(structs.replace(event, event=back.get(event.event, event.event)))
                else:
                    events.append(event)
            earlier = into
        return events
