"""A study in a PostgreSQL database."""

import logging
import re
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, create_engine, inspect
from sqlalchemy.exc import DBAPIError

from tracker.errors import Refused, Unavailable
from tracker.store import postgres_scrub
from tracker.store.database import LOCK_WAIT_SECONDS, SCRUB_WAIT_SECONDS, UNREADABLE_URL, Database, Notify, ReadOnly
from tracker.store.schema import metadata, stored_events
from tracker.store.versions import version_table

# An advisory lock, as locking the table would cancel autovacuum, and an auditor's read-only role could not wait on it.
_WRITE_LOCK = 0x747261636B6572
# Until a large study has statistics, PostgreSQL overrates each short query, and takes longer to compile than to run it.
_NO_JIT = "SET LOCAL jit = off"
_DEFAULTS: dict[str, str | int] = {
    "connect_timeout": 10,
    "application_name": "participant-tracker",
    # A server that has gone without a word is noticed within about a minute.
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
}
# Otherwise the driver prints a line of its own about a lost connection, which we report.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


class PostgreSQL(Database):
    def __init__(self, url: str, notify: Notify) -> None:
        super().__init__(notify)
        self.settings: dict[str, Any]
        try:
            from psycopg import ProgrammingError, conninfo
        except ImportError:
            raise Refused("PostgreSQL needs the `postgres` extra. In a clone, run: pip install '.[postgres]'") from None
        try:
            self.settings = _DEFAULTS | conninfo.conninfo_to_dict(url, client_encoding="utf8")
        except (ProgrammingError, ValueError):
            # The driver's message would repeat the password.
            raise Refused(UNREADABLE_URL) from None
        if "@" in self.settings.get("host", "")[1:] + self.settings.get("dbname", ""):
            raise Refused("The URL cannot be read. In a password, write @ as %40 and / as %2F.")
        if not re.fullmatch(r"[\d,]*", self.settings.get("port", "")):
            raise Refused(UNREADABLE_URL)  # With no host after it, a password is taken for the port.
        self.name = _name_of(self.settings)
        self.engine = create_engine(
            "postgresql+psycopg://",
            creator=self._connect,
            pool_size=10,
            max_overflow=20,
            pool_timeout=LOCK_WAIT_SECONDS,
            pool_pre_ping=True,
            hide_parameters=True,
            use_native_hstore=False,
        )

    def _connect(self) -> Any:
        import psycopg

        connection = psycopg.connect(**self.settings)
        try:
            # A pooler gives a process ID of its own making. Behind it, each transaction may reach another session,
            # which lacks our prepared statements, or has another client's under the same names.
            if connection.execute("SELECT pg_backend_pid()").fetchone() != (connection.info.backend_pid,):
                connection.prepare_threshold = None
            connection.rollback()
        except BaseException:
            connection.close()
            raise
        return connection

    def _begin_reading(self, connection: Connection) -> None:
        connection.exec_driver_sql(f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; {_NO_JIT}")

    def _begin_writing(self, connection: Connection, wait: bool) -> None:
        # Whatever the server's defaults: each query must see what the last writer committed, and a commit must last.
        connection.exec_driver_sql(
            f"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; {_NO_JIT}; "
            f"SET LOCAL lock_timeout = '{LOCK_WAIT_SECONDS}s'; "
            "SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'"
        )
        if wait:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
        elif not connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_WRITE_LOCK})").scalar():
            raise self._busy()
        # The last writer may have migrated it. Opening a table, unlike an advisory lock, renews the cached catalogue.
        connection.exec_driver_sql("SELECT FROM pg_catalog.pg_class LIMIT 0")

    def _explain(self, error: DBAPIError) -> Unavailable:
        state = getattr(error.orig, "sqlstate", None) or ""
        cause = next(iter(str(error.orig).splitlines()), "").rstrip(".")
        if error.connection_invalidated:
            return Unavailable(
                f"The connection to {self.name} was lost ({cause}). Any change was stored whole or not at all; "
                "look before you repeat it."
            )
        if state == "55P03":
            return self._busy()
        if state in ("25006", "42501"):
            return ReadOnly(f"{self.name}: {cause}. Nothing was changed.")
        if state == "53100":
            return self._failed("the server's disk is full")
        return self._failed(cause) if state else Unavailable(f"Cannot reach {self.name}: {cause}.")

    def exists(self) -> bool:
        with self.snapshot() as connection:
            return bool(inspect(connection).get_table_names())

    def must_be_creatable(self) -> None:
        with self.snapshot() as connection:
            if not connection.exec_driver_sql("SELECT has_schema_privilege(current_schema(), 'CREATE')").scalar():
                raise Refused(f"There is no study in {self.name}, and this role may not make tables there.")

    def remove(self) -> None:
        with self.locked() as connection:
            metadata.drop_all(connection)
            version_table.drop(connection)

    def scrub(self, wait: float | None = None) -> list[str]:
        return postgres_scrub.scrub(self, SCRUB_WAIT_SECONDS if wait is None else wait)

    def is_writable(self) -> bool:
        """A standby makes every transaction read-only, as `default_transaction_read_only` does."""
        query = "SELECT current_setting('transaction_read_only') = 'off' AND has_table_privilege(%s, 'INSERT')"
        with self.connection() as connection:
            return bool(connection.exec_driver_sql(query, (stored_events.name,)).scalar())

    def beside(self, ending: str) -> Path:
        return Path(re.sub(r"[^\w-]", "_", self.settings.get("dbname", "study")) + ending)


def _name_of(settings: dict[str, str]) -> str:
    """From the parts as the driver read them, since a password can stand in more than one place in a URL."""
    user, host, port, dbname = (settings.get(key, "") for key in ("user", "host", "port", "dbname"))
    host = f"[{host}]" if ":" in host else host
    return f"postgresql://{user and f'{user}@'}{host}{port and f':{port}'}{dbname and f'/{dbname}'}"
