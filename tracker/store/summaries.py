"""The stored projections: one summary for each participant, good for a stretch of days."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import Any, Literal

from sqlalchemy import (
    BindParameter,
    ColumnElement,
    Connection,
    and_,
    bindparam,
    delete,
    exists,
    func,
    or_,
    select,
    type_coerce,
    union,
    update,
)
from sqlalchemy.types import NullType

from tracker.projections.views import ranks
from tracker.projections.views.damage import DAMAGED_KEY
from tracker.projections.views.summary import Sieve, Summary
from tracker.store.bulk import insert_rows
from tracker.store.log import batches
from tracker.store.schema import PROJECTIONS, marks, metadata, stored_events, summaries, summary_facets, summary_keys

Flag = Literal["alert", "booked", "remind"]
_row = summaries.c
_facet_row = attrgetter(*summary_facets.columns.keys())
_AMONG: BindParameter[list[str]] = bindparam("among", expanding=True)
_DELETIONS = [delete(table).where(table.c.participant.in_(_AMONG)) for table in PROJECTIONS]
_HOLDERS = select(summary_keys).where(summary_keys.c.key.in_(_AMONG)).order_by(summary_keys.c.participant)
_STALE = union(
    select(_row.participant).where(_row.valid_until <= bindparam("day")),
    select(_row.participant).where(_row.valid_from > bindparam("day")),
)


def _good(day: date, site: str | None) -> ColumnElement[bool]:
    # `+ 0` keeps the planner off these two indexes, which are for finding the few rows that are stale.
    good = and_(_row.valid_from + 0 <= day.toordinal(), _row.valid_until + 0 > day.toordinal())
    return good if site is None else and_(good, _row.site == site)


def _sifted(day: date, sieve: Sieve) -> Iterator[ColumnElement[bool]]:
    yield from (_row[sieve.queue] >= ranks.FIRST, _row[sieve.queue] < sieve.before, _good(day, sieve.site))
    yield from (_row.search.contains(word, autoescape=True) for word in sieve.words)
    yield from (_row.kinds.contains(token, autoescape=True) for token in sieve.tokens)
    if sieve.due_before is not None:
        yield _row.due < sieve.due_before.toordinal()
    if sieve.among is not None:
        yield _row.participant.in_(sieve.among)


class Summaries:
    """Every query for a day leaves out the summaries that are stale on it."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def save(self, new: Sequence[Summary]) -> None:
        for batch in batches(new):
            for deletion in _DELETIONS:
                self.connection.execute(deletion, {"among": [each.participant for each in batch]})
            insert_rows(self.connection, summaries, batch)
            keys = [(each.participant, key) for each in batch if each.lookups for key in each.lookups.split("\n")]
            insert_rows(self.connection, summary_keys, keys)
            insert_rows(self.connection, summary_facets, [_facet_row(each) for each in batch if each.facets])

    def with_keys(self, keys: Collection[str]) -> dict[str, list[str]]:
        """Who has each. Stale summaries count too, so refresh them first, or evaluate those who are found."""
        found: dict[str, list[str]] = {}
        for batch in batches(keys):
            for participant, key in self.connection.execute(_HOLDERS, {"among": batch}):
                found.setdefault(key, []).append(participant)
        return found

    def sharing(self, prefix: str) -> list[list[str]]:
        """For each key with this prefix that several have, who they are. Stale summaries count too."""
        key, end = summary_keys.c.key, prefix[:-1] + chr(ord(prefix[-1]) + 1)
        shared = select(key).where(key >= prefix, key < end).group_by(key).having(func.count() > 1)
        return list(self.with_keys(self.connection.scalars(shared).all()).values())

    def expire(self, day: date) -> None:
        """Makes every summary stale from that day on."""
        end = day.toordinal()
        for table in (summaries, summary_facets):
            self.connection.execute(update(table).where(table.c.valid_until > end).values(valid_until=end))

    def clear(self) -> None:
        """Not by dropping the table, for which a reader on PostgreSQL would have to wait.

        A damaged record's summary stays until it is replaced, since the log may no longer give all that it holds.
        """
        metadata.create_all(self.connection, [*PROJECTIONS, marks])
        who = summary_keys.c.participant
        is_in_log = exists().where(stored_events.c.originator_id == who)
        damaged = select(who).where(summary_keys.c.key == DAMAGED_KEY, is_in_log).correlate(None)
        for table in PROJECTIONS:
            self.connection.execute(delete(table).where(table.c.participant.not_in(damaged)))

    def stale(self, day: date) -> list[str]:
        return sorted(self.connection.scalars(_STALE, {"day": day.toordinal()}))

    def calls(self, day: date, site: str | None, limit: int | None) -> list[tuple[str, bytes]]:
        query = (
            select(_row.rank, _row.call)
            .where(_row.rank >= ranks.FIRST, _good(day, site))
            .order_by(_row.rank)
            .limit(limit)
        )
        return [(row.rank, row.call) for row in self.connection.execute(query)]

    def each_call(
        self, day: date, site: str | None, after: str = ranks.FIRST, before: str = ranks.AFTER_CALLS
    ) -> Iterator[bytes]:
        """Those ranked between the two, in the list's order, fetched only as far as they are read."""
        query = select(_row.rank, _row.call).where(_row.rank < before, _good(day, site)).order_by(_row.rank).limit(50)
        while rows := self.connection.execute(query.where(_row.rank > after)).all():
            yield from (row.call for row in rows)
            after = rows[-1].rank

    def key_groups(self, prefix: str, words: int) -> Iterator[str]:
        """The distinct first words of the keys that start so, by one step along the index for each."""
        key = summary_keys.c.key
        query = select(key).where(key < prefix + ranks.AFTER_ANY).order_by(key).limit(1)
        after = prefix
        while first := self.connection.scalar(query.where(key > after)):
            group = " ".join(first.split(" ")[:words]) + " "
            yield group
            after = group + ranks.AFTER_ANY

    def each_call_under(
        self, prefix: str, day: date, site: str | None, kind: str | None
    ) -> Iterator[tuple[str, bytes]]:
        """The ranks and calls of those with a key that starts so, by that key, fetched only as far as they are read."""
        key = summary_keys.c.key
        wanted = [_good(day, None), key < prefix + ranks.AFTER_ANY]
        if site is not None:
            wanted.append(_row.site + "" == site)  # `+ ""` keeps the planner on the keys' index, which is in order.
        if kind is not None:
            wanted.append(_row.kinds.contains(f"|{kind}|", autoescape=True))
        both = summary_keys.join(summaries, summary_keys.c.participant == _row.participant)
        query = select(key, _row.rank, _row.call).select_from(both).where(*wanted).order_by(key).limit(25)
        after = prefix
        while rows := self.connection.execute(query.where(key > after)).all():
            yield from ((row.rank, row.call) for row in rows)
            after = rows[-1].key

    def places(self, day: date, sieve: Sieve, limit: int) -> list[tuple[str, str]]:
        """The head of a list: each place, and who has it."""
        place = _row[sieve.queue]
        query = select(place, _row.participant).where(*_sifted(day, sieve)).order_by(place).limit(limit)
        return [(row[0], row[1]) for row in self.connection.execute(query)]

    def count_calls(self, day: date, site: str | None) -> int:
        return self.connection.scalar(select(func.count()).where(_row.rank >= ranks.FIRST, _good(day, site))) or 0

    def count_adrift(self, day: date, site: str | None) -> int:
        query = select(func.count()).where(_row.no_next_step == True, _good(day, site))  # noqa: E712
        return self.connection.scalar(query) or 0

    def tasks(self, day: date, site: str | None, alerts_only: bool) -> Iterator[bytes]:
        wanted = _row.alert == True if alerts_only else _row.tasks.is_not(None)  # noqa: E712
        return iter(self.connection.scalars(select(_row.tasks).where(wanted, _good(day, site))))

    def flagged(self, flag: Flag, day: date) -> list[str]:
        query = select(_row.participant).where(_row[flag] == True, _good(day, None))  # noqa: E712
        return list(self.connection.scalars(query))

    def search(self, words: Sequence[str]) -> list[str]:
        matches = (_row.search.contains(word, autoescape=True) for word in words)
        return list(self.connection.scalars(select(_row.participant).where(*matches).order_by(_row.participant)))

    def search_texts(self, clues: Sequence[Sequence[str]], site: str | None) -> dict[str, str]:
        """Those that hold one clue from each list, by participant."""
        wanted = (or_(*(_row.search.contains(clue, autoescape=True) for clue in some)) for some in clues)
        query = select(_row.participant, _row.search).where(*wanted)
        rows = self.connection.execute(query if site is None else query.where(_row.site == site))
        return {row.participant: row.search for row in rows}

    def with_disposition(self, participants: Collection[str], dispositions: Collection[str]) -> set[str]:
        """As last stored, stale or not."""
        query = select(_row.participant, _row.disposition)
        rows = (self.connection.execute(query.where(_row.participant.in_(batch))) for batch in batches(participants))
        return {row.participant for some in rows for row in some if row.disposition in dispositions}

    def participants(self, site: str | None = None) -> list[str]:
        query = select(_row.participant).order_by(_row.participant)
        return list(self.connection.scalars(query if site is None else query.where(_row.site == site)))

    def not_enrolled(self) -> list[str]:
        """Those whose records were merged away, or whose enrolment was retracted."""
        return list(
            self.connection.scalars(select(_row.participant).where(_row.site.is_(None), _row.enrolled.is_(None)))
        )

    def at_site(self, site: str, participants: Collection[str]) -> list[str]:
        queries = (select(_row.participant, _row.site).where(_row.participant.in_(b)) for b in batches(participants))
        return [row.participant for query in queries for row in self.connection.execute(query) if row.site == site]

    def among(self, participants: Sequence[str]) -> list[str]:
        """Those of them who have a summary. It reads no column that an earlier format lacks."""
        return list(self.connection.scalars(select(_row.participant).where(_row.participant.in_(participants))))

    def site_of(self, participant: str) -> str | None:
        site: str | None = self.connection.scalar(select(_row.site).where(_row.participant == participant))
        return site

    def site_search_and_keys(self, participant: str) -> tuple[str | None, str, list[str]] | None:
        query = select(_row.site, _row.search, _row.lookups).where(_row.participant == participant)
        row = self.connection.execute(query).first()
        return (row.site, row.search, (row.lookups or "").split("\n")) if row else None

    def sites(self) -> list[str]:
        """One step along the index for each site, where DISTINCT would read every row."""
        found = [""]
        while site := self.connection.scalar(select(func.min(_row.site)).where(_row.site > found[-1])):
            found.append(site)
        return sorted(found[1:])

    def has_site(self, site: str) -> bool:
        return self.connection.scalar(select(_row.site).where(_row.site == site).limit(1)) is not None

    def of(self, participants: Sequence[str]) -> dict[str, Summary]:
        """As stored: a flag of 2, which SQLite allows and no query would find, is not read as true."""
        query: Any = select(*(type_coerce(column, NullType()) for column in _row))
        return {
            row[0]: Summary(*row) for row in self.connection.execute(query.where(_row.participant.in_(participants)))
        }
