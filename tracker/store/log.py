"""The log: an eventsourcing recorder on SQLAlchemy Core that chains each event to the one before."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple, TypeVar
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent, Subscription
from sqlalchemy import Connection, Executable, LargeBinary, bindparam, cast, delete, func, literal_column, select

from tracker.admission import replay_turn
from tracker.aggregates.study import STUDY_ID
from tracker.errors import Refused
from tracker.events import Event, ParticipantErased, ParticipantMerged
from tracker.store.bulk import insert_rows
from tracker.store.codec import GENESIS, decoded, link, microseconds, moment_of, unbundled
from tracker.store.schema import identifiers, salts, stored_events

BATCH = 200
MOST_WITHOUT_A_TURN = 2 * BATCH
"""A request that reads more participants than this queues with the replays of the whole study."""
_Item = TypeVar("_Item")
_log = stored_events.c
# Not a join, for which PostgreSQL scans all identifiers until it has statistics, as after a restore or an import.
_IDENTIFIED = select(identifiers.c.state).where(identifiers.c.position == _log.id).correlate(stored_events)
_WHOLE_STATE = func.coalesce(_IDENTIFIED.scalar_subquery(), _log.state)
_JOINED_STATES = {
    "sqlite": cast(func.group_concat(_WHOLE_STATE), LargeBinary),
    "postgresql": func.string_agg(_WHOLE_STATE, literal_column("','::bytea")),
}
# Building a statement costs more than running it, so those of every transaction are built once.
_IS_THEIRS = _log.originator_id == bindparam("who")
_IS_AMONG = _log.originator_id.in_(bindparam("among", expanding=True))
_HEAD = select(_log.id, _log.hash, _log.recorded_at).order_by(_log.id.desc()).limit(1)
_LAST_HASH_OF = select(cast(_log.hash, LargeBinary)).where(_IS_THEIRS).order_by(_log.originator_version.desc()).limit(1)
_EVENTS_OF = (
    select(_log.originator_id, _log.originator_version, _log.topic, _WHOLE_STATE)
    .where(_IS_THEIRS, _log.originator_version > 0)
    .order_by(_log.originator_version)
)
_POSITIONS = select(_log.originator_version, _log.id).where(_IS_THEIRS)
_MERGES = select(_log.originator_id, _log.state).where(_log.topic == ParticipantMerged.TOPIC, _IS_AMONG)
_ERASED = select(_log.originator_id).where(_log.topic == ParticipantErased.TOPIC, _IS_AMONG)
_SALTS = select(salts).where(salts.c.participant.in_(bindparam("among", expanding=True)))
_BUNDLES = {
    dialect: select(_log.originator_id, joined)
    .where(_log.originator_id != STUDY_ID)
    .group_by(_log.originator_id)
    .order_by(_log.originator_id)
    for dialect, joined in _JOINED_STATES.items()
}
_BUNDLES_AMONG = {dialect: query.where(_IS_AMONG) for dialect, query in _BUNDLES.items()}
Bundles = list[tuple[str, bytes]]
"""Participants, each with the states of all their events in one string, which is cheap to fetch and to hand on."""


def batches(items: Collection[_Item], size: int = BATCH) -> Iterator[list[_Item]]:
    """By default, few enough at a time for one `IN (…)`."""
    ordered = list(items)
    return (ordered[start : start + size] for start in range(0, len(ordered), size))


class Head(NamedTuple):
    position: int
    hash: bytes
    recorded_at: datetime


class Log(ApplicationRecorder):
    """Within one transaction. With `through`, it sees nothing after that position."""

    def __init__(self, connection: Connection, through: int | None = None) -> None:
        self.connection = connection
        self.through = through

    def _events(self, *columns: Any) -> Any:
        return self._seen(select(*columns).select_from(stored_events))

    def _seen(self, query: Any) -> Any:
        """Kept to the events that this log sees."""
        return query if self.through is None else query.where(_log.id <= self.through)

    def head(self) -> Head:
        position, digest, recorded_at = self.connection.execute(_HEAD).first() or (0, GENESIS, 0)
        return Head(position, digest, moment_of(recorded_at))

    def first_hash(self) -> bytes:
        """It tells one study from another, and never changes."""
        query = select(cast(_log.hash, LargeBinary)).order_by(_log.id).limit(1)
        return self.connection.scalar(query) or GENESIS

    def last_hash(self) -> bytes:
        """Unlike `head`, it can be read however the last row is damaged."""
        query = select(cast(_log.hash, LargeBinary)).order_by(_log.id.desc()).limit(1)
        return self.connection.scalar(query) or GENESIS

    def last_hash_of(self, originator_id: str) -> bytes | None:
        """It stands for all of their events, and for the study that they are in."""
        found: bytes | None = self.connection.scalar(self._seen(_LAST_HASH_OF), {"who": originator_id})
        return found

    def count(self) -> int:
        return self.connection.scalar(select(func.count()).select_from(stored_events)) or 0

    def position_at(self, moment: datetime) -> int:
        """The last position recorded by then. Times never go back, so halving finds it with no index on them."""
        low, high, limit = 0, self.head().position, microseconds(moment)
        while low < high:
            middle = (low + high + 1) // 2
            query = select(_log.recorded_at).where(_log.id <= middle).order_by(_log.id.desc()).limit(1)
            low, high = (middle, high) if (self.connection.scalar(query) or 0) <= limit else (low, middle - 1)
        return low

    def recorded_at(self, position: int) -> datetime | None:
        found = self.connection.scalar(select(_log.recorded_at).where(_log.id == position))
        return None if found is None else moment_of(found)

    def insert_events(self, stored_events: Sequence[Any], **kwargs: Any) -> Sequence[int]:
        """Of `Entry` tuples. Needs the write lock, which makes the positions and the chain safe to work out here."""
        position, digest, _ = self.head()
        rows, private = [], []
        for originator, version, topic, state, event_id, recorded_at, whole in stored_events:
            position += 1
            digest = link(digest, originator, version, topic, state)
            rows.append((position, originator, version, topic, state, event_id, recorded_at, digest))
            if whole is not None:
                private.append((position, whole))
        insert_rows(self.connection, _log.id.table, rows)
        insert_rows(self.connection, identifiers, private)
        return range(position - len(rows) + 1, position + 1)

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        version = _log.originator_version
        query = _EVENTS_OF if gt is None else _EVENTS_OF.where(version > gt)
        query = query if lte is None else query.where(version <= lte)
        query = query.order_by(None).order_by(version.desc()) if desc else query
        query = query if limit is None else query.limit(limit)
        return [StoredEvent(*row) for row in self.connection.execute(self._seen(query), {"who": originator_id})]

    def notifications(self) -> Any:
        """A query whose rows have a `Notification`'s fields."""
        return self._events(_log.originator_id, _log.originator_version, _log.topic, _WHOLE_STATE, _log.id)

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        """In the order recorded. Writers take turns, so no event can later turn up behind one that was read."""
        query = self.notifications()
        if start is not None:
            query = query.where(_log.id >= start if inclusive_of_start else _log.id > start)
        if stop is not None:
            query = query.where(_log.id <= stop)
        if topics:
            query = query.where(_log.topic.in_(topics))
        return [Notification(*row) for row in self.connection.execute(query.order_by(_log.id).limit(limit))]

    def max_notification_id(self) -> int | None:
        position = self.head().position
        if self.through is not None:
            position = min(position, self.through)
        return position or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> Subscription[ApplicationRecorder]:
        raise NotImplementedError("A transaction sees one snapshot. To follow the log, select again after a position.")

    def bundles(self, participants: Collection[str] | None = None) -> Iterator[Bundles]:
        """Of these participants or of all, a batch at a time, in order of ID. No cursor stays open between batches."""
        dialect = self.connection.dialect.name
        if participants is not None:
            for batch in batches(sorted(participants)):
                if len(participants) > MOST_WITHOUT_A_TURN:
                    replay_turn()
                yield self._bundles(_BUNDLES_AMONG[dialect], among=batch)
            return
        last = ""
        replay_turn()
        while found := self._bundles(_BUNDLES[dialect].where(_log.originator_id > last).limit(BATCH)):
            yield found
            last = found[-1][0]
            replay_turn()

    def _bundles(self, query: object, **values: object) -> Bundles:
        return [(participant, states) for participant, states in self.connection.execute(self._seen(query), values)]

    def replay(self, participants: Collection[str] | None = None) -> Iterator[tuple[str, list[Event]]]:
        """Streams the events of these participants, or of all, in order of ID."""
        return ((who, unbundled(bundle, who)) for batch in self.bundles(participants) for who, bundle in batch)

    def salvage(self, participant: str, identified: bool = False) -> list[Event]:
        """Those of a damaged record's events that can be read. If `identified`, with such identifiers as can be."""
        copies = [_WHOLE_STATE, _log.state] if identified else [_log.state]
        query = self._events(*(cast(copy, LargeBinary) for copy in copies)).where(_log.originator_id == participant)
        events = []
        for states in self.connection.execute(query.order_by(_log.originator_version)):
            for state in states:
                with suppress(Refused):
                    events.append(decoded(state))
                    break
        return events

    def last_recorded(self, participant: str) -> datetime:
        """When their last row was stored, whether or not it can be read."""
        query = self._events(func.max(_log.recorded_at)).where(_log.originator_id == participant)
        return moment_of(self.connection.scalar(query) or 0)

    def participants_after(self, last: str) -> list[str]:
        """The next batch, in order of ID."""
        who = _log.originator_id
        query = select(who).where(who > last, who != STUDY_ID).group_by(who).order_by(who).limit(BATCH)
        return list(self.connection.scalars(query))

    def positions(self, participant: str) -> dict[int, int]:
        """Where each of a participant's events is in the log, by its version."""
        return {row.originator_version: row.id for row in self.connection.execute(_POSITIONS, {"who": participant})}

    def survivors(self, participants: Collection[str]) -> dict[str, str]:
        """For those of these IDs that were merged away, the ID at the end of their chain of merges."""
        found = {}
        for who, state in self._among(self._seen(_MERGES), participants):
            with suppress(Refused):  # The damaged record is named where it is read.
                found[who] = decoded(state).into
        later = self.survivors(set(found.values())) if found else {}
        return {who: later.get(into, into) for who, into in found.items()}

    def _among(self, query: Executable, participants: Collection[str]) -> Iterator[Any]:
        for batch in batches(participants):
            yield from self.connection.execute(query, {"among": batch})

    def survivor(self, participant: str) -> str:
        return self.survivors([participant]).get(participant, participant)

    def changed_since(self, position: int) -> set[str]:
        return set(self.connection.scalars(select(_log.originator_id).where(_log.id > position)))

    def taken(self, event_ids: Collection[str]) -> set[str]:
        queries = (select(_log.event_id).where(_log.event_id.in_(batch)) for batch in batches(event_ids))
        return {event_id for query in queries for event_id in self.connection.scalars(query)}

    def salts(self, participants: Collection[str]) -> dict[str, bytes]:
        return dict(self._among(_SALTS, participants))

    def add_salts(self, new: dict[str, bytes]) -> None:
        """But not for the erased, whose rows may come again in an old file."""
        erased = {who for (who,) in self._among(_ERASED, new)}
        insert_rows(self.connection, salts, [(who, salt) for who, salt in new.items() if who not in erased])

    def forget(self, participant: str) -> None:
        """Deletes their identifiers, and the salt without which no guess at them can be tested."""
        theirs = select(_log.id).where(_log.originator_id == participant)
        self.connection.execute(delete(identifiers).where(identifiers.c.position.in_(theirs)))
        self.connection.execute(delete(salts).where(salts.c.participant == participant))
