"""When a record gained each number and address, and when it gave one up."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.phone_book import phones_in
from tracker.aggregates.timeline import Facts, Timeline
from tracker.rows import Answers

ADDRESSES = ("address", "email")
WAYS_TO_REACH = ("phone", *ADDRESSES)


class Way(NamedTuple):
    """A way to reach someone. Every number has the name `phone`, whether it is their first or a further one."""

    name: str
    value: str

    @classmethod
    def of(cls, name: str, value: object) -> "Way":
        return cls(name, " ".join(str(value).split()).casefold() if name in ADDRESSES else str(value))


def _ways(details: Answers) -> set[Way]:
    numbers = {Way.of("phone", phone.number) for phone in phones_in(details)}
    return numbers | {Way.of(name, details[name]) for name in ADDRESSES if details.get(name)}


class DetailHistory:
    def __init__(self, timeline: Timeline) -> None:
        self.held: set[Way] = set()
        self.given_up: dict[Way, date] = {}
        """Those that were replaced or removed."""
        self.anew: dict[Way, date] = {}
        """Those that a change of details gave. An enrolment may have copied its own from an old list."""
        self.recorded: dict[str, date] = {}
        """The day on which each detail was last given or taken away."""
        facts = Facts(timeline)
        for place, event in enumerate(timeline.events):
            if isinstance(event, e.DETAILS):
                self._change(event, _ways(facts.advance(place + 1).details))
        bad = facts.advance(len(timeline.events)).phone_book.bad
        self.wrong = {Way.of("phone", number): call.date for number, call in bad.items()}

    def _change(self, event: e.Enrolled | e.DetailsChanged, now: set[Way]) -> None:
        self.recorded |= dict.fromkeys((*event.details, *getattr(event, "clear", ())), event.date)
        self.given_up = {way: day for way, day in self.given_up.items() if way not in now}
        self.given_up |= dict.fromkeys(self.held - now, event.date)
        if isinstance(event, e.DetailsChanged):
            named = {Way.of(name, event.details[name]) for name in WAYS_TO_REACH if name in event.details}
            self.anew |= dict.fromkeys(named | (now - self.held), event.date)
        self.held = now

    def not_renewed(self, days: dict[Way, date]) -> Iterator[tuple[Way, date]]:
        """Those that it holds, and has not recorded anew since their day."""
        return ((way, day) for way, day in days.items() if way in self.held and self.anew.get(way, day) <= day)


def outdated(one: DetailHistory, other: DetailHistory) -> dict[Way, date]:
    """What either record still holds and the other has given up, with the day on which it did."""
    return dict(sorted([*one.not_renewed(other.given_up), *other.not_renewed(one.given_up)]))
