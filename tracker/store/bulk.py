"""Inserts many rows at once, past the cost that SQLAlchemy has for each."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Table
from sqlalchemy.exc import DBAPIError

from tracker.store.schema import metadata

WORTH_STATISTICS = 10_000
"""With fewer events than this, any plan is quick."""
_WORTH_A_COPY = 100


def insert_rows(connection: Connection, table: Table, rows: Sequence[Sequence[object]]) -> None:
    """Each row has a value for every column, in the table's order."""
    if not rows:
        return
    quoted = connection.dialect.identifier_preparer.quote
    target = f"{quoted(table.name)} ({', '.join(quoted(column.name) for column in table.columns)})"
    on_sqlite = connection.dialect.name == "sqlite"
    if not on_sqlite and len(rows) >= _WORTH_A_COPY:
        _copy(connection, f"COPY {target} FROM STDIN", rows)
    else:
        marks = ", ".join(["?" if on_sqlite else "%s"] * len(table.columns))
        connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", list(map(tuple, rows)))


def renew_statistics(connection: Connection, events: int) -> None:
    """After work on so many events. Until autovacuum came by, PostgreSQL would scan the whole log for a few people.

    It passes over a table that autovacuum has just now, or that the role does not own.
    """
    if connection.dialect.name == "postgresql" and events >= WORTH_STATISTICS:
        connection.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {', '.join(metadata.tables)}")


def _copy(connection: Connection, statement: str, rows: Sequence[Sequence[object]]) -> None:
    import psycopg

    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:
        if driver.broken:
            connection.invalidate()
        raise DBAPIError(statement, None, error, connection_invalidated=driver.broken) from error
