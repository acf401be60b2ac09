"""A study as one user has it open, and the transactions in which commands and queries run."""

import getpass
import secrets
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from eventsourcing.persistence import EventStore
from sqlalchemy import Connection

from tracker.aggregates.events import Event
from tracker.aggregates.participant import Participant, Stamp
from tracker.aggregates.study import STUDY_ID, Study
from tracker.errors import NotFound, Problem, Refused, suggestion
from tracker.projections.edition import edition
from tracker.projections.evaluation import Evaluation, evaluate
from tracker.projections.summary import Summary, summarise
from tracker.projections.timeline import Timeline
from tracker.protocol.fields import parse_code
from tracker.store.codec import EventMapper, sealed
from tracker.store.database import Notify, Unavailable
from tracker.store.log import Log, batches
from tracker.store.marks import Marks
from tracker.store.opening import open_database
from tracker.store.summaries import Flag, Summaries

Clock = Callable[[], datetime]


def system_clock() -> datetime:
    return datetime.now(UTC)


def system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Clocks(NamedTuple):
    """Which day to judge, and how much of the log to know. The default is today, knowing everything."""

    on: date | None = None
    known_at: datetime | None = None


NOW = Clocks()


class View:
    """One consistent reading of the study, for one day."""

    def __init__(
        self, connection: Connection, now: datetime, on: date | None = None, through: int | None = None
    ) -> None:
        self.connection = connection
        self.now = now
        self.log = Log(connection, through)
        self.events: EventStore[str] = EventStore(EventMapper(), self.log)
        self.summaries = Summaries(connection)
        self.marks = Marks(connection)
        self.study = Study(self._events_of(STUDY_ID))
        if not self.study.versions:
            raise Refused("The log holds no protocol. The database may be damaged.")
        self.today = self.study.day_at(now)
        self.day = on or self.today
        self.protocol = self.study.protocol_on(self.day)

    def _events_of(self, originator_id: str) -> list[Any]:
        return list(self.events.get(originator_id))

    @cached_property
    def trusts_summaries(self) -> bool:
        """Whether this edition of the engine made them."""
        return self.marks.get("edition") == edition()

    @property
    def about_the_past(self) -> bool:
        return self.day < self.today or self.log.through is not None

    @property
    def replays(self) -> bool:
        """Whether the stored projections are of no use."""
        return self.about_the_past or not self.trusts_summaries

    def participant(self, participant_id: str) -> Participant:
        cause = None
        with suppress(ValueError):
            if (name := parse_code(participant_id)) != STUDY_ID:
                if events := self._events_of(name):
                    return Participant(name, events)
                cause = "had not been recorded by then" if self.log.positions(name) else None
        raise NotFound(Problem(cause or self.unknown(participant_id), field="participant", value=participant_id))

    def unknown(self, participant_id: str) -> str:
        others = [other for other in self.summaries.participants() if other != participant_id]
        hint = suggestion(participant_id, others)
        return f"is not enrolled in this study{hint if 'did you mean' in hint else ''}"

    def evaluate(self, participant_id: str, events: Sequence[Event]) -> Evaluation | None:
        return evaluate(self.protocol, participant_id, events, self.day)

    def evaluations(self, participants: Collection[str] | None = None, site: str | None = None) -> Iterator[Evaluation]:
        """Of these participants or of all, in order of ID, leaving out those not enrolled by the day."""
        for participant_id, events in self.log.replay(participants):
            scope = self.evaluate(participant_id, events)
            if scope is not None and site in (None, scope.facts.details.get("site")):
                yield scope

    def candidates(self, flag: Flag) -> list[str] | None:
        """Those whose summary has the flag or is stale; about the past, `None` for everyone."""
        return None if self.replays else self.summaries.flagged(flag, self.day) + self.summaries.stale(self.day)

    def summary(self, participant_id: str, events: Sequence[Event]) -> Summary:
        return summary_of(self.study, participant_id, events, self.day)


def summary_of(study: Study, participant_id: str, events: Sequence[Event], day: date) -> Summary:
    protocol = study.protocol_on(day)
    return summarise(protocol, Timeline(participant_id, events, protocol.zone), day, study.next_amendment(day))


def _in_study_zone(study: Study, local: datetime) -> datetime:
    """By the zone as it was then, so that no later amendment can move the time."""
    moment = local.replace(tzinfo=study.versions[0].protocol.zone)
    for version in study.versions[1:]:
        if version.start and version.start <= local.date() and version.timestamp <= moment:
            moment = local.replace(tzinfo=version.protocol.zone)
    return moment


class Change(View):
    """A view that holds the write lock. Its events and their projections are committed together, or not at all."""

    def __init__(self, connection: Connection, now: datetime, user: str) -> None:
        # Strictly later than the last, even if the clock is not, so that a `known_at` never gains an event.
        timestamp = max(now.astimezone(UTC), Log(connection).head().recorded_at + timedelta(microseconds=1))
        super().__init__(connection, now)
        self.stamp = Stamp(timestamp, user, self.today)

    def rebuild(self) -> int:
        """Makes every summary again, from the log alone."""
        self.summaries.clear()
        self.marks.set("edition", edition())
        self.trusts_summaries = True
        self.refresh(participants := self.log.participants())
        return len(participants)

    def salts(self, participants: Collection[str]) -> dict[str, bytes]:
        """Each participant's salt, made now for any who has none."""
        known = self.log.salts(participants)
        new = {participant: secrets.token_bytes(16) for participant in participants if participant not in known}
        self.log.add_salts(new)
        return known | new

    def save(self, participant: Participant) -> None:
        salt = self.salts([participant.id])[participant.id]
        self.log.insert_events([sealed(*pending, salt) for pending in participant.pending])
        self.summaries.save([self.summary(participant.id, participant.events)])
        participant.pending.clear()

    def save_study(self) -> None:
        self.events.put(self.study.pending)
        self.study.pending.clear()

    def refresh(self, participants: Collection[str] | None = None) -> None:
        """Works these summaries out again: by default, those that time has made stale."""
        for batch in batches(self.summaries.stale(self.today) if participants is None else participants):
            self.summaries.save([self.summary(*history) for history in self.log.replay(batch)])


class Tracker:
    """`notify` is told what the user should know though they did not ask, such as that a database was upgraded."""

    def __init__(
        self, location: str, clock: Clock = system_clock, user: str | None = None, notify: Notify = lambda notice: None
    ) -> None:
        self.database = open_database(str(location), notify)
        self.clock = clock
        self.user = user or system_user()
        self.notify = notify

    def __enter__(self) -> "Tracker":
        return self

    def __exit__(self, *error: object) -> None:
        self.database.close()

    @contextmanager
    def writing(self, wait: bool = True) -> Iterator[Change]:
        with self.database.writing(wait) as connection:
            change = Change(connection, self.clock(), self.user)
            if not change.trusts_summaries:
                change.rebuild()
            yield change

    @contextmanager
    def reading(self, clocks: Clocks = NOW) -> Iterator[View]:
        through, day = self._as_known_at(clocks.known_at) if clocks.known_at else (None, None)
        with self.database.reading() as connection:
            yield View(connection, self.clock(), clocks.on or day, through)

    def _as_known_at(self, moment: datetime) -> tuple[int, date]:
        """The last position recorded by then, which no later write can change, and the study's day then."""
        with self.reading() as view:
            if moment.tzinfo is None:
                moment = _in_study_zone(view.study, moment)
            last = view.log.head().recorded_at
            if moment > max(view.now, last):
                now = view.now.astimezone(moment.tzinfo).isoformat(timespec="seconds")
                hint = ". A day alone means its end, so for today give a time too" if moment.time() == time.max else ""
                cause = f"is in the future; it is now {now}{hint}"
                raise Refused(Problem(cause, field="known at", value=moment.isoformat(timespec="seconds")))
        if moment > last:
            self.database.await_writer()  # A running write may bear an earlier time.
        with self.reading() as view:
            first = view.study.versions[0]
            if moment < first.timestamp:
                self.notify(f"Nothing had been recorded by then; the log begins at {first.timestamp.isoformat()}.")
            through = max(view.log.position_at(moment), view.log.positions(STUDY_ID)[1])
            zone = view.study.version_on(moment.astimezone(UTC).date(), moment).protocol.zone
            return through, moment.astimezone(zone).date()

    @contextmanager
    def listing(self, clocks: Clocks = NOW) -> Iterator[View]:
        """A reading for the study's lists. It first saves fresh summaries, if it can without waiting."""
        with self.reading(clocks) as view:
            current = view.day == view.today and not view.about_the_past
            if not current or (view.trusts_summaries and not view.summaries.stale(view.day)):
                yield view
                return
        with suppress(Unavailable), self.writing(wait=False) as change:
            change.refresh()
        with self.reading(clocks) as view:
            yield view
