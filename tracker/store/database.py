"""Opens a study's database, and runs its transactions. One writer at a time; readers never wait."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, Engine, create_engine, inspect
from sqlalchemy.exc import DBAPIError

from tracker.errors import Refused
from tracker.store.schema import create_tables

LOCK_WAIT_SECONDS = 120


class Unavailable(Refused):
    """The database could not be read or written."""


class Database:
    def __init__(self, location: str) -> None:
        self.path = Path(location).expanduser()
        self.name = location
        self.engine = self._sqlite_engine()

    def _sqlite_engine(self) -> Engine:
        def connect() -> sqlite3.Connection:
            # `mode=rw` never creates a file, and with no isolation level we begin each transaction ourselves.
            uri = f"{self.path.absolute().as_uri()}?mode=rw"
            connection = sqlite3.connect(
                uri, LOCK_WAIT_SECONDS, uri=True, isolation_level=None, check_same_thread=False
            )
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA secure_delete = ON")
            return connection

        return create_engine("sqlite:///study", creator=connect, max_overflow=-1, hide_parameters=True)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            raise Unavailable(self._explain(error)) from error

    def _explain(self, error: DBAPIError) -> str:
        cause = str(error.orig)
        if not self.path.exists():
            other = "use the demo with --db demo.db" if Path("demo.db").exists() else "name another with --db"
            return f"There is no study at {self.name}. Start one with `tracker init`, or {other}."
        if "no such table" in cause or "not a database" in cause or self.path.is_dir():
            return f"{self.name} is not a study's database. Start one with `tracker init`, or name another with --db."
        return f"{self.name}: {cause}. Nothing was changed."

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view."""
        with self._connection() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    @contextmanager
    def writing(self, wait: bool = True) -> Iterator[Connection]:
        """Takes the write lock first, so that what it reads cannot change before it commits."""
        with self._connection() as connection:
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {LOCK_WAIT_SECONDS * 1000 * wait}")
            try:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            finally:
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {LOCK_WAIT_SECONDS * 1000}")
            yield connection
            connection.commit()

    @contextmanager
    def creating(self) -> Iterator[Connection]:
        """The transaction that makes the tables. Only a new or empty database is taken."""
        try:
            os.close(os.open(self.path, os.O_CREAT | os.O_RDWR, 0o600))
        except OSError as error:
            raise Refused(f"Cannot create {self.name}: {error.strerror}.") from None
        with self._connection() as connection:
            self._must_be_empty(connection)
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        with self.writing() as connection:
            self._must_be_empty(connection)
            create_tables(connection)
            yield connection

    def _must_be_empty(self, connection: Connection) -> None:
        if tables := inspect(connection).get_table_names():
            holds = "a study" if "stored_events" in tables else "other data"
            raise Refused(f"{self.name} already holds {holds}. Name a new database with --db.")

    def remove(self) -> None:
        self.close()
        for ending in ("", "-wal", "-shm"):
            Path(f"{self.path}{ending}").unlink(missing_ok=True)
