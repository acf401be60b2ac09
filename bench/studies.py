"""The seeded cohorts, and the commands that are run on them."""

import os
import secrets
import sqlite3
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import msgspec

from bench.timing import Command
from tracker.demo import cohort_rows

DAY = date(2026, 6, 16)
"""Every run is on this Tuesday, at noon in the study's zone, so that its figures hang on no calendar."""
SERVER = os.environ.get("TRACKER_TEST_POSTGRES")


def tracker(database: Path | str, days_later: int = 0) -> Command:
    return [sys.executable, "-m", "bench.at", f"{DAY + timedelta(days_later)}T17:00Z", "--db", database]


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True)


def write_rows(path: Path, rows: Iterable[dict[str, Any]]) -> int:
    with path.open("wb") as file:
        return sum(bool(file.write(msgspec.json.encode(row) + b"\n")) for row in rows)


def long_history(events: int) -> Iterator[dict[str, Any]]:
    """One participant who is phoned daily, never answers, and whose address changes now and then."""
    enrolment = next(cohort_rows(1, DAY)) | {"participant": "LONG", "date": "2004-06-15", "birth_date": "1950-01-01"}
    yield enrolment
    for days in range(events - 1, 0, -1):
        call = {"type": "contact_attempted", "outcome": "no_answer", "at": f"{DAY - timedelta(days)}T10:00"}
        move = {"type": "details_changed", "address": f"{days} Example Road", "date": str(DAY - timedelta(days))}
        yield {"participant": "LONG"} | (call if days % 20 else move)


def stale_on(database: Path, days_later: int) -> int:
    """How many summaries that day has to make again."""
    with closing(sqlite3.connect(database)) as connection:
        query = "SELECT count(*) FROM summaries WHERE valid_until <= ?"
        return int(connection.execute(query, [DAY.toordinal() + days_later]).fetchone()[0])


@contextmanager
def on_postgres(database: Path) -> Iterator[str]:
    """A copy, in a new database of the server that is named."""
    import psycopg

    assert SERVER
    name = f"tracker_bench_{secrets.token_hex(4)}"
    url = urlsplit(SERVER)._replace(path=f"/{name}").geturl()
    with psycopg.connect(SERVER, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            run(*tracker(url), "restore", database)
            yield url
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
