"""A participant's events in the order in which they take effect."""

from bisect import bisect_right
from collections.abc import Hashable, Sequence
from datetime import date, datetime
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any
from zoneinfo import ZoneInfo

from msgspec import structs

from tracker import events as e
from tracker.aggregates.corrections import standing
from tracker.aggregates.lineage import former_ids, former_names
from tracker.aggregates.phone_book import PhoneBook
from tracker.dates import Zones, day_of, has_offset, moment_text
from tracker.rows import Answers, RowFields

_DAY = attrgetter("date")
_TIMES = ("at", "callback_at", "appointment")
_OTHER_TIME = {cls: key for cls in e.EVENTS.values() for key in _TIMES[1:] if key in cls.FIELDS}


class Timeline:
    """The events that stand, corrected and in local time, over all days."""

    def __init__(self, participant: str, recorded: Sequence[e.Event], study_zone: ZoneInfo | Zones) -> None:
        self.participant = participant
        self.zones = study_zone if isinstance(study_zone, Zones) else Zones(study_zone)
        self.study_zone = self.zones.study
        self.erased = bool(recorded) and type(recorded[-1]) is e.ParticipantErased
        events = standing(recorded[:-1] if self.erased else recorded)
        self._recorded = events
        self._log = recorded
        events = [self._local(event) if gives_offset(event) else event for event in events]
        if events and type(events[0]) is not e.Enrolled:
            events.sort(key=lambda event: type(event) is not e.Enrolled)
        events.sort(key=_DAY)
        _order_by_time(events)
        self.events = events
        self.enrolment = next((event for event in events if type(event) is e.Enrolled), None)

    @property
    def former_ids(self) -> list[str]:
        """Of the records that were merged into this one."""
        return former_ids(self._log)

    @property
    def former_names(self) -> list[str]:
        return former_names(self._log)

    @cached_property
    def order(self) -> dict[int, int]:
        """Each event's place, by its version."""
        return {event.originator_version: place for place, event in enumerate(self.events)}

    @cached_property
    def contacts_called(self) -> dict[Hashable, dict[int, str | None]]:
        """For each protocol, what `tracker.projections.wrong_numbers` has worked out so far."""
        return {}

    def count_through(self, day: date) -> int:
        return bisect_right(self.events, day, key=_DAY)

    def enrolled_by(self, day: date) -> bool:
        return self.enrolment is not None and self.enrolment.date <= day

    @cached_property
    def _zones(self) -> list[tuple[date, str | None]]:
        return self._changes_of("timezone")

    @cached_property
    def _sites(self) -> list[tuple[date, str | None]]:
        return self._changes_of("site")

    def _changes_of(self, detail: str) -> list[tuple[date, str | None]]:
        events: list[e.Event] = [event for event in self._recorded if isinstance(event, e.DETAILS)]
        events.sort(key=_DAY)
        _order_by_time(events)
        changes = [
            (date.min if type(event) is e.Enrolled else event.date, event.details.get(detail))
            for event in events
            if isinstance(event, e.DETAILS) and (detail in event.details or detail in getattr(event, "clear", ()))
        ]
        return sorted(changes, key=lambda change: change[0])

    def zone_on(self, day: date) -> ZoneInfo:
        """Their own, or else their site's, or else the study's."""
        name = next((name for start, name in reversed(self._zones) if start <= day), None)
        return ZoneInfo(name) if name else self.clinic_zone_on(day)

    def clinic_zone_on(self, day: date) -> ZoneInfo:
        """That of their appointments, wherever they live."""
        if not self.zones.sites:
            return self.study_zone
        site = next((site for start, site in reversed(self._sites) if start <= day), None)
        return self.zones.sites.get(site or "", self.study_zone)

    def _local(self, event: e.Event) -> e.Event:
        changes: RowFields = {}
        for key in _TIMES:
            text = getattr(event, key, None)
            if has_offset(text):
                moment = datetime.fromisoformat(str(text))
                zone = self.clinic_zone_on(event.date) if key == "appointment" else self.zone_on(event.date)
                changes[key] = moment_text(moment.astimezone(zone).replace(tzinfo=None))
        if "at" in changes:
            changes["date"] = day_of(changes["at"])
        return structs.replace(event, **changes)


def gives_offset(event: e.Event) -> bool:
    if event.at is not None and has_offset(event.at):
        return True
    key = _OTHER_TIME.get(type(event))
    moment = None if key is None else getattr(event, key)
    return moment is not None and has_offset(moment)


def _order_by_time(events: list[e.Event]) -> None:
    """Within a day, those that have a time swap places among themselves. Every other event keeps its place."""
    times = [event.at for event in events if event.at is not None]
    if times != sorted(times):
        places = [n for n, event in enumerate(events) if event.at is not None and type(event) is not e.Enrolled]
        for _, group in groupby(places, key=lambda n: events[n].date):
            same_day = list(group)
            for n, event in zip(same_day, sorted((events[n] for n in same_day), key=attrgetter("at")), strict=True):
                events[n] = event


class Facts:
    """The first so many events of a timeline, indexed. It can be advanced, but never set back."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.count = 0
        self.by_type: dict[str, list[Any]] = {}
        self.by_visit: dict[str, list[Any]] = {}
        self.by_form: dict[str, list[e.FormEvent]] = {}
        self.details: Answers = {}
        self.phone_book = PhoneBook()
        self.new_phone: e.Event | None = None
        self.transfers: list[e.Event] = []
        """The changes of site."""
        self.kept: dict[Hashable, Any] = {}
        """Work on the events so far that can go on from there when more are added."""

    def advance(self, count: int) -> "Facts":
        by_type = self.by_type
        for event in self.timeline.events[self.count : count]:
            by_type.setdefault(event.TOPIC, []).append(event)
            if type(event) is e.ContactAttempted:
                if event.number or event.outcome == "wrong_number":
                    self.phone_book.called(event)
                continue
            visit = getattr(event, "visit", None)
            if visit:
                self.by_visit.setdefault(visit, []).append(event)
            if isinstance(event, e.FormEvent):
                self.by_form.setdefault(event.form, []).append(event)
            elif isinstance(event, e.DETAILS):
                self._change_details(event)
            elif type(event) is e.AddressMarked:
                self.phone_book.marked(event)
        self.count = max(self.count, count)
        return self

    def _change_details(self, event: e.Enrolled | e.DetailsChanged) -> None:
        before, given = self.details.copy(), event.details
        for name in getattr(event, "clear", ()):
            self.details.pop(name, None)
        self.details.update(given)
        has_new_number = self.phone_book.changed(given, before, self.details)
        phone = given.get("phone")
        if has_new_number or (phone and (phone != before.get("phone") or self.timeline.erased)):
            self.new_phone = event
        if before.get("site") not in (None, self.details.get("site")):
            self.transfers.append(event)
