"""One participant's entries in their clinic's diary, and how a time fits the clinic's hours and its other entries."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Literal, NamedTuple

from tracker import events as e
from tracker.dates import day_of
from tracker.projections.engine.scope import Scope
from tracker.projections.schedule import UNFINISHED
from tracker.projections.visits import VisitRecord
from tracker.protocol.clinics import USUAL_SLOT, Clinic, Period, clock_text, parse_length

DAYTIME = Period(6 * 60, 21 * 60)
"""Where a site gives no hours, an appointment that starts at any other time is questioned."""
State = Literal["booked", "arrived", "no_show"]
_NO_DIARY = Clinic()


class Entry(NamedTuple):
    participant: str
    visit: str
    appointment: str
    minutes: int
    state: State = "booked"

    @property
    def day(self) -> date:
        return day_of(self.appointment)

    @property
    def period(self) -> Period | None:
        """Nothing, where only the day is booked."""
        if not self.appointment[10:]:
            return None
        start = int(self.appointment[11:13]) * 60 + int(self.appointment[14:16])
        return Period(start, start + self.minutes)


def clinic_of(scope: Scope) -> Clinic:
    return scope.protocol.clinics.get(scope.facts.details.get("site") or "", _NO_DIARY)


def clinic_time(scope: Scope, now: datetime) -> datetime:
    return now.astimezone(scope.facts.timeline.clinic_zone_on(scope.today.value)).replace(tzinfo=None)


def length_of(visit: VisitRecord) -> int | None:
    """In minutes: its own, or else its site's slot, if the protocol gives either."""
    own = visit.rules.spec.length if visit.rules else None
    return parse_length(own) if own else clinic_of(visit.scope).slot


def entry_at(visit: VisitRecord, appointment: str, state: State = "booked") -> Entry:
    return Entry(visit.scope["participant"], visit["code"], appointment, length_of(visit) or USUAL_SLOT, state)


def entries(scope: Scope) -> Iterator[Entry]:
    """The appointments that stand, those that were kept, and those to which they did not come."""
    if e.VisitScheduled.TOPIC not in scope.facts.by_type:
        return
    for visit in scope["visits"]:
        yield from _no_shows(visit)
        if not visit["booking"]:
            continue
        if visit["appointment"] == (visit["attended"] or visit["date"]):
            yield entry_at(visit, visit["booking"].event.appointment, "arrived")
        elif visit["status"] in UNFINISHED:
            yield entry_at(visit, visit["booking"].event.appointment)


def _no_shows(visit: VisitRecord) -> Iterator[Entry]:
    appointment = None
    for event in visit.events:
        if type(event) is e.VisitScheduled:
            appointment = event.appointment
        elif type(event) is e.VisitMissed or type(event) is e.VisitCancelled:
            if appointment and type(event) is e.VisitMissed:
                yield entry_at(visit, appointment, "no_show")
            appointment = None


def out_of_hours(clinic: Clinic, entry: Entry) -> str | None:
    """Why the clinic is not open for the whole of it."""
    closed, period = clinic.closed_on(entry.day), entry.period
    if closed or period is None or not clinic.hours:
        return closed
    hours = clinic.hours[entry.day.weekday()]
    if any(start <= period.start and period.end <= end for start, end in hours):
        return None
    return f"The clinic is open from {' and from '.join(map(str, hours))}, and the visit takes {entry.minutes} minutes"


def at_night(clinic: Clinic, entry: Entry) -> str | None:
    period = entry.period
    if clinic.hours or period is None or DAYTIME.start <= period.start < DAYTIME.end:
        return None
    return f"{clock_text(period.start)} is at night, by the 24-hour clock"


def no_room(clinic: Clinic, entry: Entry, booked: Sequence[Entry]) -> str | None:
    """`booked` are the entries of its day. The one that it would replace takes no room, and nobody is named."""
    own = entry.participant, entry.visit
    others = [each for each in booked if each.state != "no_show" and (each.participant, each.visit) != own]
    if clinic.per_day and len(others) >= clinic.per_day:
        return f"The day is full: the clinic takes {clinic.per_day} a day"
    period = entry.period
    if not clinic.capacity or period is None:
        return None
    taken = [each.period for each in others if each.period]
    # The clinic only gets fuller when an appointment starts.
    for moment in (period.start, *(start for start, _ in taken if period.start < start < period.end)):
        if sum(start <= moment < end for start, end in taken) >= clinic.capacity:
            return f"The clinic is full at {clock_text(moment)}: it takes {clinic.capacity} at a time"
    return None


def slots(visit: VisitRecord, day: date) -> Iterator[Entry]:
    """Each start from which the visit would end by closing time, whether it is free or not."""
    clinic = clinic_of(visit.scope)
    minutes = length_of(visit) or USUAL_SLOT
    for opens, closes in clinic.hours.get(day.weekday(), ()):
        for start in range(opens, closes - minutes + 1, clinic.slot or USUAL_SLOT):
            yield Entry(visit.scope["participant"], visit["code"], f"{day}T{clock_text(start)}", minutes)
