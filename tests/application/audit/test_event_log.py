import json

import pytest
from sqlalchemy import event as sql_event

from tests.cli.conftest import run  # noqa: F401
from tests.store.conftest import At, saved, study  # noqa: F401
from tests.store.invented import PROTOCOL, TODAY, rows_of, secrets_of
from tests.support import Clock
from tests.web.conftest import site  # noqa: F401
from tracker.application.access import Account
from tracker.application.audit import event_log, merges
from tracker.application.audit.amendments import amend
from tracker.application.audit.history import history
from tracker.application.event_sourcing import StudyApplication

NORTH = Account("ann", "auditor", "north")


def as_recorded(row):
    return {key: row[key] for key in row.keys() - {"changed", "changed_on"}}


def followed(tracker, limit):
    """As a follower that knows only the rows."""
    rows = []
    while page := event_log.read(tracker, rows[-1]["position"] if rows else 0, limit).rows:
        assert len(page) <= limit
        rows += page
    return rows


def test_the_log_is_every_event_as_its_history_gives_it(study):  # noqa: F811
    log = study.json("log")
    assert [row["position"] for row in log] == [at for (at,) in study.sql("SELECT id FROM stored_events ORDER BY id")]
    for who in ("P1", "P3", "P5"):
        assert [row for row in log if row["participant"] == who] == list(map(as_recorded, study.json("history", who)))
    assert not [secret for secret in secrets_of(3).values() if secret in json.dumps(log)]
    own = [row for row in log if row["participant"] is None]
    assert [(row["type"], row.get("version") or row.get("name") or row.get("draw")) for row in own] == [
        ("protocol_adopted", 1),
        ("staff_certified", "Ann Invented"),
        ("staff_certified", "Ben Invented"),
        ("certification_revoked", "Ben Invented"),
        ("sample_drawn", 1),
        ("protocol_adopted", 2),
        ("choices_kept", None),
    ]
    assert not own[4].keys() & {"seed", "units"}
    assert study.json("log", "--after", "5", "--limit", "3") == log[5:8]
    assert study.json("log", "--after", len(log)) == study.json("log", "--limit", "0") == []
    assert study.json("log", "--known-at", log[0]["recorded_at"]) == log[:1]
    assert "--after 2" in study("log", "--limit", "2").stdout and len(study.csv("log")) == len(log)


def test_a_site_pages_past_gaps_and_other_sites_without_missing_any(study, monkeypatch):  # noqa: F811
    monkeypatch.setattr(StudyApplication, "log_section_size", 4)
    study.drop_triggers()
    study.sql("UPDATE stored_events SET id = id + 500 WHERE id = (SELECT max(id) FROM stored_events)")
    with study.tracker() as tracker:
        everything = event_log.read(tracker).rows
        assert everything[-1]["position"] == len(everything) + 500
        theirs = [row for row in everything if row["participant"] in (None, "P2", "P4")]
        for limit in (1, 4, 9):
            assert followed(tracker.acting_as(NORTH), limit) == theirs
        assert followed(tracker, 7) == everything


def test_a_site_follows_a_merge_where_the_record_that_stays_is_its_own(start_on_each):
    most = start_on_each("most")
    for who in "ABCDE":
        most.enrol(who, site="alabama" if who == "E" else "iowa")
    for former, into in ("AB", "BC", "DE"):
        merges.merge(most.tracker, former, into, "The same person")
    everything = event_log.read(most.tracker).rows
    assert [row["participant"] for row in everything if row["type"] == "participant_merged"] == list("ABD")
    for code, people in {"iowa": "ABC", "alabama": "DE"}.items():
        theirs = [row for row in everything if row["participant"] in (None, *people)]
        assert followed(most.tracker.acting_as(Account("ann", "auditor", code)), 2) == theirs


def test_a_masked_account_reads_what_its_histories_give(start):
    trial = start(PROTOCOL + "hidden: [arm]\n", clock=Clock(TODAY))
    trial.record(*rows_of(1), {"type": "contact_attempted", "date": TODAY, "outcome": "busy", "note": "In walk"})
    amend(trial.tracker, None, {"study_end": "2030-01-01"}, "The walk arm ends")
    assert json.dumps(event_log.read(trial.tracker).rows).count("walk") == 3
    masked = trial.tracker.acting_as(Account("ann", "auditor", masked=True))
    rows = event_log.read(masked).rows
    assert "walk" not in json.dumps(rows)
    assert rows[1:-1] == [as_recorded(row) for row in history(masked, "P1").rows]


def test_a_page_takes_no_more_steps_in_a_longer_log(most):
    def steps(tracker, after):
        counted = []

        def count(connection, *_):
            connection.connection.driver_connection.set_progress_handler(lambda: counted.append(1), 1)

        sql_event.listen(tracker.database.engine, "before_cursor_execute", count)
        assert len(event_log.read(tracker, after, 3).rows) == 3
        sql_event.remove(tracker.database.engine, "before_cursor_execute", count)
        return len(counted)

    readers = most.tracker, most.tracker.acting_as(Account("ann", "auditor", "iowa"))
    person = {"type": "enrolled", "date": "2004-06-15", "site": "iowa", "cohort": "existing", "sex": "male"}
    people = [person | {"participant": f"P{n}", "birth_date": "1950-02-10"} for n in range(200)]
    most.record(*people[:10])
    short = [steps(reader, 5) for reader in readers]
    most.record(*people[10:])
    for reader, before in zip(readers, short, strict=True):
        assert max(steps(reader, 5), steps(reader, 190)) < before * 1.2


def test_the_route_says_where_to_go_on_and_is_in_the_access_log(site, monkeypatch):  # noqa: F811
    iowa = site.api("auditor", site="iowa")
    first = iowa.get("/api/events?after=1&limit=1")
    assert ([row["participant"] for row in first.json()], first.headers["X-Next-After"]) == (["P1"], "2")
    assert iowa.get("/api/events?after=2").headers["X-Next-After"] == "2"
    monkeypatch.setattr(StudyApplication, "log_section_size", 3)
    rest = iowa.get("/api/events?after=2&limit=1")
    assert (rest.json(), rest.headers["X-Next-After"]) == ([], "3")
    noted = [row for row in At(site.study.location).json("access") if row["action"] == "read_log"]
    assert [(row["account"], row["site"], row["detail"]) for row in noted] == [
        ("auditor-iowa", "iowa", "positions 2 to 2")
    ]


@pytest.mark.parametrize("query", ["after=-1", "after=soon", "limit=-1", f"after={2**63}", "known_at=never"])
def test_the_route_refuses_what_is_no_position(site, query):  # noqa: F811
    assert site.api("auditor").get(f"/api/events?{query}").status_code == 422
