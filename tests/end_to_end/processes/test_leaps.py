"""A real server under a wrong clock, and with a damaged record."""

import re

import pytest
from httpx2 import Client

from tests.end_to_end.processes.children import PATIENCE, TODAY, invoke
from tests.end_to_end.processes.conftest import attempt, filled
from tests.end_to_end.processes.servers import Server, SharedClock
from tests.store.test_damage import damage, three
from tracker.application.access import Account
from tracker.application.identity import accounts
from tracker.application.tracker import Tracker


@pytest.fixture
def serve():
    servers = []

    def serve(location, clock):
        servers.append(Server("one", location, clock, None))
        servers[-1].await_port()
        return servers[-1]

    yield serve
    for server in servers:
        server.kill()


def with_admin(location, clock):
    with Tracker(location, clock) as tracker:
        accounts.add_account(tracker, Account("admin", "admin"), "a test's own password")
    return location


def await_words(server, words, times=1):
    while server.printed.count(words) < times:
        assert server._read(), server.printed


def waiting(location):
    return len(invoke(location, ["outbox", "list", "--format", "json"]).json())


def test_a_server_acts_on_a_leap_only_once_it_is_confirmed(start, serve):
    clock = SharedClock(TODAY)
    location = with_admin(filled(start), clock)
    assert len(invoke(location, ["remind", "--format", "json"]).json()) == 8
    clock.advance(days=365)
    server = serve(location, clock)
    await_words(server, "The clock has leapt forward")
    assert re.search(r"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d[+-]\d{4} [A-Z]+ .*has leapt", server.printed, re.M)
    clock.advance(days=-365)
    await_words(server, "The clock is trusted again")
    clock.advance(days=365)
    await_words(server, "The clock has leapt forward", 2)
    assert waiting(location) == 8
    assert invoke(location, ["clock", "--confirm", TODAY], "2017-05-18").status == 1
    assert not invoke(location, ["clock", "--confirm", "2017-05-18", "--format", "json"], "2017-05-18").json()["held"]
    await_words(server, "The clock is trusted again", 2)
    server.stop()
    assert waiting(location) == 0
    invoke(location, ["remind"])
    assert waiting(location) == 8


def test_after_a_write_a_year_ahead_the_future_goes_by_the_clock_and_the_head_is_reported(start, serve, child):
    clock = SharedClock(TODAY)
    location = with_admin(filled(start), clock)
    with Tracker(location, clock) as tracker:
        headers = {"Authorization": f"Bearer {accounts.issue_token(tracker, 'admin')}"}
    assert [outcome.status for outcome in child(location, attempt("P1"), day="2017-05-18").rest()] == [0]
    [verdict] = child(location, ["verify", "--format", "json"]).rest()
    assert verdict.json()["head_ahead"].startswith("2017-05-18")
    origin = f"http://127.0.0.1:{serve(location, clock).port}"
    with Client(base_url=origin, headers=headers, timeout=PATIENCE, trust_env=False) as api:
        assert api.get("/healthz").json()["warning"] == "the log's head lies ahead of the clock"
        call = {"participant": "P2", "type": "contact_attempted", "outcome": "busy"}
        refusal = api.post("/api/events", json=[call | {"date": "2016-09-01"}])
        assert (refusal.status_code, f"is in the future; today is {TODAY}" in refusal.text) == (422, True)
        assert api.post("/api/events", json=[call | {"date": TODAY}]).status_code == 200


def test_a_server_names_a_damaged_record_and_reminds_the_rest(start, serve):
    clock, study = SharedClock(TODAY), three(start)
    damage(study)
    study.tracker.database.close()
    server = serve(with_admin(study.location, clock), clock)
    await_words(server, "participant P2: Their record is damaged")
    assert "failed" not in server.stop()
    assert waiting(study.location) == 2
    (fault,) = invoke(study.location, ["tasks", "--kind", "rule_fault", "--format", "json"]).json()
    assert fault["participant"] == "P2"
