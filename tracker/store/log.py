"""The log: an eventsourcing recorder on SQLAlchemy Core that chains each event to the one before."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple
from uuid import UUID

from eventsourcing.persistence import AggregateRecorder, StoredEvent
from sqlalchemy import Connection, LargeBinary, cast, delete, func, insert, select

from tracker.aggregates.events import ParticipantErased
from tracker.aggregates.study import STUDY_ID
from tracker.store.codec import GENESIS, Entry, decoded, link, microseconds, moment_of
from tracker.store.schema import identifiers, salts, stored_events

BATCH = 500
_log = stored_events.c
_WHOLE_STATE = func.coalesce(identifiers.c.state, _log.state)


def batches(items: Collection[Any]) -> Iterator[list[Any]]:
    """Few enough at a time for one `IN (…)`."""
    ordered = list(items)
    return (ordered[start : start + BATCH] for start in range(0, len(ordered), BATCH))


class Head(NamedTuple):
    position: int
    hash: bytes
    recorded_at: datetime


class Log(AggregateRecorder):
    """Within one transaction. With `through`, it sees nothing after that position."""

    def __init__(self, connection: Connection, through: int | None = None) -> None:
        self.connection = connection
        self.through = through

    def _events(self, *columns: Any) -> Any:
        query = select(*columns).select_from(stored_events.outerjoin(identifiers, identifiers.c.position == _log.id))
        return query if self.through is None else query.where(_log.id <= self.through)

    def head(self) -> Head:
        query = select(_log.id, _log.hash, _log.recorded_at).order_by(_log.id.desc()).limit(1)
        position, digest, recorded_at = self.connection.execute(query).first() or (0, GENESIS, 0)
        return Head(position, digest, moment_of(recorded_at))

    def last_hash(self) -> bytes:
        """Unlike `head`, it can be read however the last row is damaged."""
        query = select(cast(_log.hash, LargeBinary)).order_by(_log.id.desc()).limit(1)
        return self.connection.scalar(query) or GENESIS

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

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        """Needs the write lock, which is what makes the positions and the chain safe to work out here."""
        position, digest, _ = self.head()
        rows, private = [], []
        for entry in stored_events:
            assert isinstance(entry, Entry)
            position += 1
            digest = link(digest, str(entry.originator_id), entry.originator_version, entry.topic, entry.state)
            rows.append({**vars(entry), "id": position, "hash": digest})
            if entry.identifiers is not None:
                private.append({"position": position, "state": entry.identifiers})
        for table, values in ((_log.id.table, rows), (identifiers, private)):
            if values:
                self.connection.execute(insert(table), values)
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
        query = self._events(_log.originator_id, version, _log.topic, _WHOLE_STATE)
        query = query.where(_log.originator_id == originator_id, version > (gt or 0))
        query = query if lte is None else query.where(version <= lte)
        query = query.order_by(version.desc() if desc else version).limit(limit)
        return [StoredEvent(*row) for row in self.connection.execute(query)]

    def replay(self, participants: Collection[str] | None = None) -> Iterator[tuple[str, list[Any]]]:
        """Streams the events of these participants, or of all, in order of ID."""
        query = self._events(_log.originator_id, _WHOLE_STATE).where(_log.originator_id != STUDY_ID)
        query = query.order_by(_log.originator_id, _log.originator_version)
        if participants is None:
            queries = [query.execution_options(yield_per=5000)]
        else:
            queries = [query.where(_log.originator_id.in_(batch)) for batch in batches(sorted(participants))]
        for each in queries:
            for participant, rows in groupby(self.connection.execute(each), key=itemgetter(0)):
                yield participant, [decoded(row[1]) for row in rows]

    def positions(self, participant: str) -> dict[int, int]:
        """Where each of a participant's events is in the log, by its version."""
        query = select(_log.originator_version, _log.id).where(_log.originator_id == participant)
        return {row.originator_version: row.id for row in self.connection.execute(query)}

    def changed_since(self, position: int) -> list[str]:
        return list(set(self.connection.scalars(select(_log.originator_id).where(_log.id > position))))

    def participants(self) -> list[str]:
        return list(
            self.connection.scalars(select(_log.originator_id).where(_log.originator_id != STUDY_ID).distinct())
        )

    def taken(self, event_ids: Collection[str]) -> set[str]:
        queries = (select(_log.event_id).where(_log.event_id.in_(batch)) for batch in batches(event_ids))
        return {event_id for query in queries for event_id in self.connection.scalars(query)}

    def salts(self, participants: Collection[str]) -> dict[str, bytes]:
        queries = (select(salts).where(salts.c.participant.in_(batch)) for batch in batches(participants))
        return {participant: salt for query in queries for participant, salt in self.connection.execute(query)}

    def add_salts(self, new: dict[str, bytes]) -> None:
        """But not for the erased, whose rows may come again in an old file."""
        erasures = select(_log.originator_id).where(_log.topic == ParticipantErased.TOPIC)
        for batch in batches(new):
            erased = set(self.connection.scalars(erasures.where(_log.originator_id.in_(batch))))
            if rows := [{"participant": key, "salt": new[key]} for key in batch if key not in erased]:
                self.connection.execute(insert(salts), rows)

    def forget(self, participant: str) -> None:
        """Deletes their identifiers, and the salt without which no guess at them can be tested."""
        theirs = select(_log.id).where(_log.originator_id == participant)
        self.connection.execute(delete(identifiers).where(identifiers.c.position.in_(theirs)))
        self.connection.execute(delete(salts).where(salts.c.participant == participant))
