"""A study in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, QueuePool, create_engine
from sqlalchemy.exc import DBAPIError

from tracker.errors import Refused
from tracker.store.database import LOCK_WAIT_SECONDS, Database, Notify, ReadOnly, Unavailable

_READERS_WAIT_SECONDS = 30


class SQLite(Database):
    def __init__(self, location: str, notify: Notify = lambda message: None) -> None:
        super().__init__(notify)
        self.name = location
        self.path = Path(os.path.expanduser(location))
        self.engine = create_engine(
            "sqlite://", creator=self._connect, poolclass=QueuePool, max_overflow=-1, hide_parameters=True
        )

    def _connect(self) -> sqlite3.Connection:
        # With no isolation level, we begin each transaction ourselves.
        uri = f"{self.path.absolute().as_uri()}?{self._mode()}"
        connection = sqlite3.connect(uri, LOCK_WAIT_SECONDS, uri=True, isolation_level=None, check_same_thread=False)
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA secure_delete = ON")
        return connection

    def _mode(self) -> str:
        """Never one that creates a file. A read-only copy is opened so that SQLite needs no files beside it."""
        real = os.path.realpath(self.path)
        if os.access(real, os.W_OK) and os.access(os.path.dirname(real), os.W_OK):
            return "mode=rw"
        return "mode=rw" if os.path.exists(f"{real}-wal") else "mode=ro&immutable=1"

    def _begin_reading(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    def _begin_writing(self, connection: Connection, wait: bool) -> None:
        with _waiting(connection, LOCK_WAIT_SECONDS * wait):
            connection.exec_driver_sql("BEGIN IMMEDIATE")

    def _explain(self, error: DBAPIError) -> Unavailable:
        code = getattr(error.orig, "sqlite_errorcode", 0) & 0xFF
        if not os.path.lexists(self.path):
            other = "use the demo with --db demo.db" if Path("demo.db").exists() else "name another with --db"
            return Unavailable(f"There is no study at {self.name}. Start one with `tracker init`, or {other}.")
        if code == sqlite3.SQLITE_NOTADB or self.path.is_dir():
            return self._no_study()
        if code == sqlite3.SQLITE_BUSY:
            return self._busy()
        if code == sqlite3.SQLITE_READONLY:
            return ReadOnly(f"{self.name} is read-only, or its folder is. Nothing was changed.")
        causes = {
            sqlite3.SQLITE_FULL: "the disk is full",
            sqlite3.SQLITE_IOERR: "the disk could not be read or written; it may be full",
            sqlite3.SQLITE_CORRUPT: "the file is damaged; restore a backup",
            sqlite3.SQLITE_CANTOPEN: "it cannot be opened; check its permissions, and its folder's",
        }
        return self._failed(causes.get(code, str(error.orig)))

    def exists(self) -> bool:
        return self.path.exists() and not (self.path.is_file() and not self.path.stat().st_size)

    @contextmanager
    def creating(self) -> Iterator[Connection]:
        try:
            if not self.path.exists():
                os.close(os.open(self.path, os.O_CREAT | os.O_RDWR, 0o600))
        except OSError as error:
            raise Refused(f"Cannot create {self.name}: {error.strerror}.") from None
        with self.connection() as connection:
            self._must_be_empty(connection)
            self.path.chmod(0o600)  # An empty file may have been there before.
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        with super().creating() as connection:
            yield connection

    def remove(self) -> None:
        self.close()
        for ending in ("", "-wal", "-shm", "-journal"):
            Path(f"{self.path}{ending}").unlink(missing_ok=True)

    def scrub(self) -> None:
        """`secure_delete` zeroes a deleted row, but not the copies of it that splitting a page left behind."""
        with self.connection() as connection:
            connection.exec_driver_sql("VACUUM")
            with _waiting(connection, _READERS_WAIT_SECONDS):
                if connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar():
                    raise Unavailable(f"Another command is still reading {self.name} as it was.")

    def beside(self, ending: str) -> Path:
        return Path(f"{self.path}{ending}")


@contextmanager
def _waiting(connection: Connection, seconds: int) -> Iterator[None]:
    if seconds == LOCK_WAIT_SECONDS:
        yield
        return
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {seconds * 1000}")
    try:
        yield
    finally:
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {LOCK_WAIT_SECONDS * 1000}")
