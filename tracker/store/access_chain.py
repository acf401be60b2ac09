"""Seals the access log, and each change to what grants access, in a hash chain apart from the study's.

A link holds either the ID of an entry, or a `Seal`. Links are added under the write lock. This is a stored format.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from itertools import islice
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, Table, delete, insert, select, text

from tracker.store.schema import access_chain, access_log, accounts, credentials, login_rules

START = "0" * 64
"""What stands for the hash before the first link."""
GRANTS = {table.name: table for table in (accounts, credentials, login_rules)}
"""The tables that decide who gets in. A new column is sealed unless it is listed below."""
_IN_FLUX = {"used_at", "notices", "offered_secret", "totp_step"}
_AT_A_TIME = 5000
_LAST_LINK = select(access_chain.c.position, access_chain.c.hash).order_by(access_chain.c.position.desc()).limit(1)

Digests = dict[str, str]
"""Of each column of a row that is not null, so that a seal holds no secret."""


class Seal(msgspec.Struct):
    """One change to one row of `GRANTS`. A row that is not there has no digests."""

    table: str
    key: str
    before: Digests
    after: Digests


class Link(NamedTuple):
    entry: str | None
    seal: str | None
    content: str


def _canonical(value: object) -> str:
    """SQLite reads a boolean back as a number, and lets SQL put bytes in any column."""
    return json.dumps(int(value) if isinstance(value, bool) else value, sort_keys=True, default=repr)


def content_of(entry: Mapping[str, object]) -> str:
    return _canonical({name: value for name, value in entry.items() if value is not None})


def hash_of(previous: str, content: str) -> str:
    return sha256(f"{previous}\n{content}".encode(errors="replace")).hexdigest()


def _append(connection: Connection, links: Iterable[Link]) -> None:
    position, head = connection.execute(_LAST_LINK).first() or (0, START)
    rows = []
    for link in links:
        position, head = position + 1, hash_of(head, link.content)
        rows.append({"position": position, "entry": link.entry, "seal": link.seal, "hash": head})
    if rows:
        connection.execute(insert(access_chain), rows)


def link_entries(connection: Connection, entries: Iterable[Mapping[str, object]]) -> None:
    _append(connection, (Link(str(entry["id"]), None, content_of(entry)) for entry in entries))


def _link_seals(connection: Connection, table: Table, before: dict[str, Digests], after: dict[str, Digests]) -> None:
    seals = (Seal(str(table.name), key, before.get(key, {}), after.get(key, {})) for key in before | after)
    texts = [msgspec.json.encode(seal).decode() for seal in seals if seal.before != seal.after]
    if texts:
        _append(connection, (Link(None, each, each) for each in texts))


def digests_in(connection: Connection, table: Table, keys: list[str] | None = None) -> dict[str, Digests]:
    """Of the rows with these keys, or of all. It reads the columns that are there, so that a migration can call it."""
    (key,) = table.primary_key
    query = select(text("*")).select_from(table)
    rows = connection.execute(query if keys is None else query.where(key.in_(keys))).mappings()
    return {
        str(row[key.name]): {
            str(name): sha256(_canonical(value).encode()).hexdigest()[:32]
            for name, value in row.items()
            if value is not None and name not in _IN_FLUX
        }
        for row in rows
    }


@contextmanager
def sealing(connection: Connection, table: Table, keys: list[str] | None = None) -> Iterator[None]:
    """Every write to `GRANTS` goes inside this, but for ending sessions in bulk, which grants nothing.

    The seal has the row as it was found, so a later change cannot cover up one that was made in SQL.
    """
    before = digests_in(connection, table, keys)
    yield
    _link_seals(connection, table, before, digests_in(connection, table, keys))


def seal_everything(connection: Connection) -> None:
    """Starts the chain anew, and takes the entries and the accounts as they stand."""
    connection.execute(delete(access_chain))
    query = select(text("*")).select_from(access_log).order_by(access_log.c.id)
    entries = map(dict, connection.execute(query.execution_options(yield_per=_AT_A_TIME)).mappings())
    while batch := list(islice(entries, _AT_A_TIME)):
        link_entries(connection, batch)
    for table in GRANTS.values():
        _link_seals(connection, table, {}, digests_in(connection, table))
