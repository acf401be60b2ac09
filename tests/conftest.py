import itertools
import os
import secrets
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from hypothesis import HealthCheck, settings

from tests import savings
from tests.support import CopiedStudy, Study

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection(session):
    patch = pytest.MonkeyPatch()
    session.config.add_cleanup(patch.undo)
    savings.before_collection(patch)
    collected = yield
    savings.after_collection(patch)
    return collected


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent / "end_to_end"):
            item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown():
    try:
        return (yield)
    finally:
        savings.event_loop.stop()  # A command forks its workers only where there is no other thread.


@pytest.fixture
def start(tmp_path):
    """Starts studies, each in a database of its own."""
    studies, numbers = [], itertools.count(1)

    def start(protocol="most", **options):
        kind = Study if studies else CopiedStudy  # So that no two studies of a test have an event in common.
        studies.append(kind(str(tmp_path / f"study-{next(numbers)}.db"), tmp_path, protocol, **options))
        return studies[-1]

    yield start
    for study in studies:
        study.tracker.database.close()


@pytest.fixture
def most(start):
    return start("most")


SERVER = os.environ.get("TRACKER_TEST_POSTGRES")
"""The URL of a PostgreSQL server on which the tests may create databases."""


@pytest.fixture
def new_postgres():
    """Gives the URLs of new, empty databases."""
    if not SERVER:
        pytest.skip("PostgreSQL: no server is named in TRACKER_TEST_POSTGRES")
    import psycopg

    names = []

    def administer(statement):
        with psycopg.connect(SERVER, autocommit=True) as connection:
            connection.execute(statement)

    def new():
        names.append(f"tracker_test_{secrets.token_hex(6)}")
        administer(f"CREATE DATABASE {names[-1]}")
        return urlsplit(SERVER)._replace(path=f"/{names[-1]}").geturl()

    yield new
    for name in names:
        administer(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def new_location(request, tmp_path):
    """Gives places for new databases. A test that takes it runs on each kind."""
    if request.param == "postgresql":
        return request.getfixturevalue("new_postgres")
    return lambda: str(tmp_path / f"{secrets.token_hex(4)}.db")


@pytest.fixture
def start_on_each(new_location, tmp_path):
    """As `start`, on each kind of database."""
    studies = []

    def start(protocol="most", **options):
        studies.append(Study(new_location(), tmp_path, protocol, **options))
        return studies[-1]

    yield start
    for study in studies:
        study.tracker.database.close()
