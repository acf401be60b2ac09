"""Servers of the tests' own, whose files they may read, and which they may hold up or stop."""

import secrets
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.conftest import SERVER

SCRIPT = Path(__file__).parents[3] / ".ci" / "postgres"


class Server:
    def __init__(self, folder, url):
        self.folder, self.url = folder, url

    def stop(self):
        subprocess.run([SCRIPT, "stop", self.folder], capture_output=True)

    def new_database(self, options=""):
        name = f"study_{secrets.token_hex(4)}"
        sql(self.url, f"CREATE DATABASE {name} {options}")
        return urlsplit(self.url)._replace(path=f"/{name}").geturl()

    def view_of(self, url):
        """The same database, through this standby or pooler."""
        return urlsplit(self.url)._replace(path=urlsplit(url).path).geturl()

    def files_of(self, url):
        """All that is in the database's folder: tables, indexes, TOAST and catalogues."""
        [(oid,)] = sql(url, "CHECKPOINT", "SELECT oid FROM pg_database WHERE datname = current_database()")
        return b"".join(file.read_bytes() for file in (self.folder / "data" / "base" / str(oid)).iterdir())


def connect(url, **options):
    import psycopg

    return psycopg.connect(url, **options)


def sql(url, *statements):
    """Gives the last one's rows."""
    with connect(url, autocommit=True) as connection:
        for statement in statements:
            cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


@contextmanager
def running(action, *arguments):
    with tempfile.TemporaryDirectory() as folder:  # Not pytest's, which the server's user may not enter.
        server = Server(Path(folder), None)
        try:
            started = subprocess.run([SCRIPT, action, folder, *arguments], capture_output=True, text=True)
            assert started.returncode == 0, started.stderr
            server.url = started.stdout.strip()
            yield server
        finally:
            server.stop()


@pytest.fixture(scope="session")
def server():
    if not (SERVER and (shutil.which("initdb") or any(Path("/usr/lib/postgresql").glob("*/bin/initdb")))):
        pytest.skip("PostgreSQL: it is not installed, or no server is named in TRACKER_TEST_POSTGRES")
    with running("start", "max_prepared_transactions=2", "wal_level=logical", "fsync=off", "autovacuum=off") as server:
        yield server


@pytest.fixture
def pooler(server):
    if not (shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")):
        pytest.skip("PgBouncer is not installed")
    with running("pooler", server.url) as pooler:
        yield pooler
