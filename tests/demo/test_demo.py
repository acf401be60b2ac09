import re
from collections import Counter
from datetime import date, timedelta
from itertools import groupby, islice

import pytest

from tests.support import Clock
from tracker.application import queries
from tracker.application.intake import entry, pipeline
from tracker.application.tracker import Clocks, Tracker
from tracker.demo import build_demo, cohort_rows, open_demo
from tracker.errors import Refused
from tracker.projections.engine.records import copies_of
from tracker.projections.views.interview import progress
from tracker.reminders.sweep import sweep
from tracker.rows import Row

TODAY = date(2026, 6, 15)
# A leap day, a Sunday at a month's end, and an hour when the study's day is behind UTC's and in the year before.
MOMENTS = ["2028-02-29T17:00", "2026-05-31T17:00", "2027-01-01T03:00"]


def calls_are_a_few_dozen_and_none_long_overdue(tracker):
    calls = queries.call_list(tracker)
    assert 24 <= calls.total <= 48
    assert min(row["due"] for row in calls.rows) >= str(calls.day - timedelta(14))
    assert {row["site"] for row in calls.rows} == {"iowa", "alabama"}
    assert calls.alerts


def every_kind_of_task_has_opened(tracker):
    tasks = queries.task_list(tracker)
    opened = {task["kind"] for task in tasks.rows if task["status"] != "upcoming"}
    assert opened == {*tasks.protocol.tasks, "callback", "trace", "review_status", "review_concern"}


def some_of_the_visits_are_cleared_for_mri(tracker):
    today = queries.appointments(tracker)
    assert {row["eligibility"]["mri_cleared"]["value"] for row in today.rows} == {True, False}
    assert queries.appointments(tracker, Clocks(today.day + timedelta(2))).rows


def only_todays_reminders_are_left_to_issue(tracker):
    result = sweep(tracker)
    kinds = Counter(row["kind"] for row in result.issued)
    assert kinds["confirmation_letter"] == 3
    assert 2 <= kinds["visit_reminder"] <= 8
    assert not result.faults


@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.slow
def test_the_demo_is_an_ordinary_day_of_work_whatever_the_date(tmp_path, moment):
    with Tracker(tmp_path / "demo.db", Clock(moment)) as tracker:
        build_demo(tracker)
        calls_are_a_few_dozen_and_none_long_overdue(tracker)
        every_kind_of_task_has_opened(tracker)
        some_of_the_visits_are_cleared_for_mri(tracker)
        only_todays_reminders_are_left_to_issue(tracker)


@pytest.mark.slow
def test_a_second_demo_replaces_the_first(tmp_path):
    with Tracker(tmp_path / "demo.db", Clock()) as tracker:
        build_demo(tracker)
        first = queries.call_list(tracker).rows
        open_demo(tracker)
        staffed = queries.call_list(tracker)
        assert [row["participant"] for row in staffed.rows] == [row["participant"] for row in first]
        assignees = {status.get("assignee") for status in queries.statuses(tracker).rows}
        assert assignees == {None, "coordinator", "interviewer"}
        assert staffed.protocol.recruitment_target == 350
        entry.record_event(tracker, first[0]["participant"], "disposition_changed", {"disposition": "withdrawn"})
        build_demo(tracker)
        assert queries.call_list(tracker).rows == first


def test_the_demo_leaves_a_real_study_alone(most):
    most.enrol()
    with pytest.raises(Refused, match="real study"):
        build_demo(most.tracker)
    assert [status["participant"] for status in queries.statuses(most.tracker).rows] == ["P1"]


@pytest.mark.parametrize(("day", "seed"), [("2028-02-29", 0), ("2027-03-31", 1)])
def test_the_cohort_keeps_to_the_protocol(start, day, seed):
    study = start(clock=Clock(day))
    rows = list(cohort_rows(300, date.fromisoformat(day), seed))
    result = pipeline.record_rows(study.tracker, map(Row, rows), by_content=True)
    assert (result.recorded, result.warnings) == (len(rows), [])


def test_the_cohort_has_every_sort_of_history():
    rows = list(cohort_rows(300, TODAY))
    assert 22 <= len(rows) / 300 <= 28
    assert {row.get("cohort") for row in rows} >= {"existing", "new"}
    assert {row.get("disposition") for row in rows} >= {"paused", "died", "withdrawn", "lost", "completed"}
    assert {row["type"] for row in rows} >= {"event_corrected", "event_retracted", "knee_replacement_reported"}


def test_the_seed_decides_the_rows():
    assert list(cohort_rows(20, TODAY, 1)) == list(cohort_rows(20, TODAY, 1)) != list(cohort_rows(20, TODAY, 2))


def test_rows_stream_one_participant_at_a_time():
    runs = groupby(cohort_rows(10**12, TODAY), key=lambda row: row["participant"])
    assert [participant for participant, _ in islice(runs, 400)] == [f"M{number:04}" for number in range(1, 401)]


def test_nobody_real_can_be_phoned_or_mailed():
    people = [row for row in cohort_rows(600, TODAY) if row["type"] == "enrolled"]
    phones = [someone["phone"] for person in people for someone in (person, *person["contacts"])]
    assert all(re.fullmatch(r"\+1\d{3}55501\d\d", phone) for phone in phones)
    assert {person["email"].partition("@")[2] for person in people if "email" in person} == {"example.org"}


def test_no_interview_leaves_out_a_question_that_was_due(start):
    study = start()
    pipeline.record_rows(study.tracker, map(Row, cohort_rows(300, TODAY)))
    with study.tracker.reading() as view:
        scopes = [view.enrolled(f"M{number:04}") for number in range(1, 301)]
        copies = [copy for scope in scopes for copy in copies_of(scope, "telephone_interview")]
        left_out = Counter(name for copy in copies for name in progress(copy)["unanswered"])
    assert len(copies) > 200
    assert left_out == {}
