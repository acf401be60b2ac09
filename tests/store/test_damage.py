"""One damaged record is named and shown as a fault, and the work on everyone else goes on."""

import pytest

from tests.end_to_end.processes.children import invoke
from tests.reminders.conftest import book, rows, tick
from tests.support import Clock
from tests.web.conftest import Site
from tracker.application.workbench import call_queue

THEIRS = "originator_id = 'P2' AND originator_version"
DAMAGE = {
    "the enrolment": f"UPDATE identifiers SET state = 'x' WHERE position = (SELECT id FROM stored_events WHERE {THEIRS} = 1)",  # noqa: E501
    "a later row": f"UPDATE stored_events SET state = '{{\"type' WHERE {THEIRS} = 3",
    "a lost row": f"DELETE FROM stored_events WHERE {THEIRS} = 2",
}


def damage(study, how="the enrolment"):
    """In one of those ways, or by a statement."""
    with study.tracker.database.writing() as connection:
        if connection.dialect.name == "sqlite":
            for name in connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'trigger'").all():
                connection.exec_driver_sql(f"DROP TRIGGER {name[0]}")
        else:
            connection.exec_driver_sql("ALTER TABLE stored_events DISABLE TRIGGER USER")
        assert connection.exec_driver_sql(DAMAGE.get(how, how)).rowcount == 1


def three(start):
    study = start("most", clock=Clock("2016-05-18"))
    for number in (1, 2, 3):
        book(study, f"P{number}", phone=f"+1319555010{number}")
    return study


def run(study, words, day="2016-05-18"):
    return invoke(study.location, words.split(), day)


def named(outcome):
    return "participant P2: Their record is damaged" in outcome.stderr


@pytest.mark.parametrize("how", DAMAGE)
def test_everyone_else_is_reminded(start_on_each, how):
    damage(study := three(start_on_each), how)
    reminded = run(study, "remind --format json")
    assert [row["participant"] for row in reminded.json()] == ["P1", "P3"] and named(reminded)
    assert named(run(study, "remind"))
    assert "Their record is damaged" in run(study, "today").stdout
    rebuilt = run(study, "rebuild --format json")
    assert rebuilt.json() == {"participants": 3} and named(rebuilt)
    (task,) = run(study, "tasks --site iowa --kind rule_fault --format json").json()
    assert task["participant"] == "P2" and task["safety"]


@pytest.mark.parametrize("option, day", [("", "2016-09-01"), ("--on 2016-05-17", "2016-05-18")])
def test_stale_and_past_lists_show_the_fault(start, option, day):
    damage(study := three(start))
    listed = run(study, f"participants {option} --format json", day).json()
    assert [(row["participant"], bool(row["faults"])) for row in listed] == [("P1", False), ("P2", True), ("P3", False)]
    assert "Their record is damaged" in run(study, f"today {option}", day).stdout
    for command in ("today --format json", "tasks", "appointments", "show --all"):
        outcome = run(study, f"{command} {option}", day)
        assert outcome.status == 0 and named(outcome), command


@pytest.mark.parametrize(
    "command",
    [
        "export participants",
        "export events",
        "export calendar",
        "report retention",
        "show P2",
        "history P2",
        "record P2 contact_attempted outcome=busy",
    ],
)
def test_what_needs_their_record_is_refused_by_name(start, command):
    damage(study := three(start))
    for _ in ("before it is known", "and after"):
        outcome = run(study, command)
        assert outcome.status == 1 and named(outcome)


@pytest.fixture
def due_a_call(start):
    """All three share a number, and P2's summary still has them on the call list."""
    study = start("most", clock=Clock("2016-05-18"))
    for participant in ("P2", "P3", "P4"):
        study.enrol(participant)
    damage(study)
    return study


def test_they_are_not_on_the_call_list(due_a_call):
    assert [row["participant"] for row in due_a_call.calls()] == ["P3", "P4"]


def test_they_are_never_claimed(due_a_call):
    assert call_queue.claim_next(due_a_call.tracker)["participant"] == "P3"


def test_the_server_finds_a_record_that_nothing_asks_for(due_a_call):
    tick(due_a_call)
    assert [row["participant"] for row in Site(due_a_call).api().get("/api/calls").json()] == ["P3", "P4"]


def test_a_reminder_that_waits_is_not_sent(start):
    tick(study := three(start))
    damage(study)
    tick(study)
    causes = {row["participant"]: row["cause"] for row in rows(study)}
    assert causes == {
        "P1": "Ready to print",
        "P2": "Their record is damaged and cannot be read",
        "P3": "Ready to print",
    }


def test_the_pages_name_them_to_their_own_site(due_a_call):
    site = Site(due_a_call)
    browser = site.browser()
    for path in ("/", "/?on=2016-05-17", "/tasks", "/participants"):
        page = browser.get(path)
        assert page.status_code == 200 and "Their record is damaged" in page.text, path
    for path in ("/waiting", "/appointments", "/diary", "/outbox", "/dashboard", "/duplicates", "/call/P3"):
        page = browser.get(path)
        assert page.status_code == 200 and "Damaged, and so left out" in page.text, path
    assert browser.get("/participants/P3").status_code == 200
    assert browser.submit("/find", {"text": "Participant"}).status_code == 200
    assert "Their record is damaged" in browser.get("/call/P2").text
    assert "Their record is damaged" in site.browser("admin").get("/audit").text
    assert "P2" not in site.browser(site="alabama").get("/").text
