import threading
from datetime import UTC, date, datetime, timedelta

import pytest

from tests.end_to_end.processes.children import invoke
from tests.reminders.conftest import book, events, rows, states, tick
from tests.support import Clock
from tests.web.conftest import Site
from tracker.application import clock_checks, queries
from tracker.application.audit import backups, verification
from tracker.application.reminders import outbox
from tracker.application.tracker import Clocks, Tracker
from tracker.application.workbench import undo
from tracker.errors import Refused
from tracker.reminders.job_service import JobService
from tracker.reminders.sweep import scheduler, sweep

CALL = {"type": "contact_attempted", "outcome": "no_answer"}


@pytest.fixture
def served(lettered):
    lettered.tracker.heeds_leaps = True
    tick(lettered)
    return lettered


def held(study):
    return clock_checks.state(study.tracker)["held"]


@pytest.mark.parametrize("day", ["2017-05-18", "2016-06-18", "2016-05-10", "2000-01-01"])
def test_a_leap_holds_the_sweep_until_the_clock_is_right(served, day):
    served.clock.set(day)
    tick(served)
    assert held(served)
    served.clock.set("2016-05-18")
    assert states(served) == ["waiting"] and not held(served)
    assert not events(served, "reminder_undelivered")


def test_a_leap_before_the_first_start_is_held_though_a_command_then_writes(lettered):
    lettered.clock.set("2017-05-18")
    lettered.tracker.heeds_leaps = True
    tick(lettered)
    written = invoke(lettered.location, ["record", "P1", "contact_attempted", "outcome=no_answer"], "2017-05-18")
    assert written.status == 0 and "The clock has leapt forward" in written.stderr
    tick(lettered)
    assert held(lettered) and states(lettered) == ["waiting"]
    lettered.clock.set("2016-05-19")
    assert not held(lettered)


def test_holidays_quiet_months_and_daily_commands_are_no_leap(served):
    for _ in range(6):
        served.clock.advance(days=24)
        assert not held(served)
        tick(served)
    served.tracker.heeds_leaps = False
    for _ in range(3):
        served.clock.advance(days=20)
        sweep(served.tracker)
    assert not held(served)


def test_an_old_backup_is_no_leap(served, tmp_path):
    backups.backup(served.tracker, tmp_path / "old.backup")
    with Tracker(str(tmp_path / "restored.db"), Clock("2019-01-01")) as restored:
        backups.restore(restored, tmp_path / "old.backup")
        assert not clock_checks.state(restored)["held"]
        restored.clock.advance(days=365)
        assert clock_checks.state(restored)["held"]


def test_a_leap_that_was_confirmed_by_mistake_is_undone_when_the_clock_returns(served):
    served.clock.set("2017-05-18")
    clock_checks.confirm(served.tracker, date(2017, 5, 18))
    tick(served)
    assert states(served) == ["cancelled"]
    served.clock.set("2016-05-19")
    tick(served)
    assert states(served) == ["waiting"]


def test_the_pages_say_why_and_an_admin_confirms(served):
    site = Site(served)
    api = site.api()
    for role in ("admin", "interviewer"):
        site.account(role)
    served.clock.set("2016-08-18")
    caller, admin = site.browser("interviewer"), site.browser("admin")
    row = [CALL | {"participant": "P1", "date": "2016-08-18"}]
    page = caller.get("/").text
    assert "Reminders are held" in page and "2016-08-18 17:00 UTC" in page and "Tell an admin" in page
    for refused in (api.post("/api/events", json=row), api.post("/api/calls/next"), api.get("/healthz")):
        assert refused.status_code == 503 and "clock has leapt" in refused.text
    with pytest.raises(Refused, match="clock has leapt"):
        outbox.decide(served.tracker, "drop", [rows(served)[0]["event_id"]])
    assert caller.submit("/clock", {"today": "2016-08-18"}).status_code == 403
    assert admin.submit("/clock", {"today": "2016-05-18"}).status_code == 422 and held(served)
    assert "Reminders are held" not in admin.submit("/clock", {"today": "2016-08-18"}).text
    assert api.post("/api/events", json=row).status_code == 200
    assert "clock_confirmed" in invoke(served.location, ["access", "--format", "json"], "2016-08-18").stdout


def test_a_session_from_a_wrong_clock_ends_with_it(served):
    served.clock.set("2017-05-18")
    browser = Site(served).browser()
    served.clock.set("2016-05-18")
    assert browser.get("/", follow_redirects=False).status_code == 303


def test_pulls_and_backups_wait_too(served):
    done = []

    class Job(JobService):
        every = timedelta(hours=1)
        run_if_due = report = staticmethod(done.append)

    served.clock.set("2017-05-18")
    Job(served.tracker, "job").tick()
    assert not done
    served.clock.set("2016-05-18")
    Job(served.tracker, "job").tick()
    assert done == [Job.every]


@pytest.mark.parametrize("day, closed", [("2017-05-18", "cancelled"), ("2016-06-03", "undelivered")])
def test_what_time_alone_closed_comes_back(lettered, day, closed):
    before = lettered.status()["tasks"]
    lettered.clock.set(day)
    tick(lettered)
    assert states(lettered) == [closed]
    lettered.clock.set("2016-05-18")
    tick(lettered)
    tick(lettered)
    assert [(row["state"], row["cause"]) for row in rows(lettered)] == [("waiting", "Ready to print")]
    assert len(events(lettered, "event_retracted")) == len(events(lettered, "reminder_undelivered"))
    assert lettered.status()["tasks"] == before
    verification.verify(lettered.tracker).must_hold()


def test_what_comes_back_is_checked_again_and_a_decision_stays(lettered):
    book(lettered, "P2", phone="+13195550102")
    tick(lettered)
    lettered.clock.set("2017-05-18")
    outbox.decide(lettered.tracker, "give-up", [r["event_id"] for r in rows(lettered) if r["participant"] == "P2"])
    tick(lettered)
    lettered.clock.set("2016-05-19")
    lettered.record({"type": "disposition_changed", "disposition": "died", "date": "2016-05-19"})
    tick(lettered)
    found = {row["participant"]: row["cause"] for row in rows(lettered, ["cancelled", "undelivered"])}
    assert found == {"P1": "Their follow-up has ended", "P2": "Given up by tester"}


def test_one_that_was_held_after_a_restore_comes_back_held(notes, tmp_path):
    study, sent = notes(), []
    tick(study)
    backups.backup(study.tracker, tmp_path / "copy.backup")
    study.tracker.database.close()
    study.tracker = Tracker(str(tmp_path / "restored.db"), study.clock)
    backups.restore(study.tracker, tmp_path / "copy.backup")
    for day, state in [("2016-06-20", "cancelled"), ("2016-06-05", "held")]:
        study.clock.set(day)
        tick(study, email=sent.append)
        assert states(study) == [state] and not sent


def test_one_that_was_issued_early_goes_once_on_its_day(notes):
    study, sent = notes(), []
    study.clock.set("2016-06-06")
    tick(study)
    study.clock.set("2016-06-05T00:00")
    tick(study, email=sent.append)
    assert states(study) == ["cancelled"] and not sent
    study.clock.set("2016-06-05")
    tick(study, email=sent.append)
    assert states(study) == ["cancelled", "sent"] and len(sent) == 1


@pytest.fixture
def ahead(lettered):
    """One write by a clock that was a year ahead, and a day later by the right one."""
    lettered.clock.set("2017-05-18")
    lettered.record(CALL | {"date": "2016-05-18"})
    lettered.clock.set("2016-05-19")
    return lettered


def test_the_future_goes_by_the_clock(ahead):
    with pytest.raises(Refused, match="is in the future; today is 2016-05-19"):
        ahead.record(CALL | {"date": "2016-09-01"})
    with pytest.raises(Refused, match="is in the future"):
        queries.statuses(ahead.tracker, ["P1"], Clocks(known_at=datetime(2016, 9, 1, tzinfo=UTC)))
    stamp = events(ahead, "contact_attempted")[0].timestamp
    assert queries.statuses(ahead.tracker, ["P1"], Clocks(known_at=stamp)).day == date(2016, 5, 19)
    known = invoke(ahead.location, ["show", "P1", "--known-at", "2016-05-19T08:00"], "2016-05-19")
    assert known.status == 0 and "They are left out" in known.stderr


def test_an_entry_that_is_stamped_ahead_is_undone_only_on_its_day(ahead):
    api = Site(ahead).api("interviewer")
    row = CALL | {"participant": "P1", "date": "2016-05-19"}

    def undone():
        (event,) = api.post("/api/events", json=[row]).json()["event_ids"]
        retraction = {"participant": "P1", "type": "event_retracted", "event": event, "reason": "A slip"}
        return lambda: api.post("/api/events", json=[retraction]).status_code

    assert undone()() == 200
    later = undone()
    ahead.clock.advance(days=3)
    assert later() != 200
    invoke(ahead.location, ["record", "P1", "contact_attempted", "outcome=busy"], "2016-05-22")
    assert undo.entry(ahead.tracker, "P1").bar is None
    ahead.clock.advance(days=2)
    assert "a wrong clock" in undo.entry(ahead.tracker, "P1").bar


def test_verify_and_health_report_a_head_that_lies_ahead(ahead):
    plain = invoke(ahead.location, ["verify", "--format", "json"], "2016-05-19")
    assert plain.json()["head_ahead"].startswith("2017-05-18") and "lies ahead" in plain.stderr
    assert invoke(ahead.location, ["verify", "--strict"], "2016-05-19").status == 1
    assert "head_ahead" not in invoke(ahead.location, ["verify", "--strict", "--format", "json"], "2017-05-19").json()
    ahead.tracker.heeds_leaps = True
    health = Site(ahead).nobody().get("/healthz")
    assert health.json() == {"status": "ok", "warning": "the log's head lies ahead of the clock"}


def test_ticks_go_on_after_one_was_set_for_next_year():
    ticked = threading.Event()
    ticking = scheduler(ticked.set, timedelta(seconds=30))
    ticking.get_jobs()[0].modify(next_run_time=datetime.now(UTC) + timedelta(days=365))
    ticking.start()
    try:
        assert ticked.wait(20)
    finally:
        ticking.shutdown()
