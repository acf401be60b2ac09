import pytest

from tests.cli.conftest import run
from tests.formats.redcap.projects import FLAGS, export, later, start, trial
from tests.sync.stand_in import StandIn, rows_of
from tracker.application.tracker import Tracker

__all__ = ["run"]

IDS = ("007", "008", "009")


@pytest.fixture
def redcap(run, monkeypatch):
    """A study with nobody in it, and its project with three records, which are also in data.csv."""
    run("init", trial())
    rows = [
        row
        for number, each in enumerate(IDS)
        for row in (start(record_id=each, phone=f"319-555-014{number}"), later(record_id=each))
    ]
    with StandIn("project.xml", rows_of(export(*rows))) as stand_in:
        stand_in.environ["TRACKER_REDCAP_BATCH_SIZE"] = "2"
        for name, value in stand_in.environ.items():
            monkeypatch.setenv(name, value)
        yield stand_in


@pytest.fixture
def pulled(run, redcap):
    """After one good pull, and with a change in the first batch that a bad pull must not record."""
    run("sync", *FLAGS)
    run.clock.advance(minutes=5)
    redcap.rows[1]["metres"] = "121"
    redcap.requests.clear()
    return redcap


@pytest.fixture
def tracker(run, redcap):
    with Tracker("tracker.db", run.clock) as opened:
        yield opened
