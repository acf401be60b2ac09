"""How an import ends: the study's figures, its warnings by kind, and what looks implausible."""

import copy

import pytest
from sqlalchemy import event

from tracker.application.access import Account
from tracker.application.intake import overview
from tracker.application.intake.doubts import doubts
from tracker.application.intake.import_summary import figures, summary_of
from tracker.application.intake.warning_kinds import warning_kinds
from tracker.application.transactions import View
from tracker.application.workbench import worklists
from tracker.cli.import_output import print_import
from tracker.errors import Refused

PROTOCOL = """
study: Walks
visits:
  first: {target: enrolment + 10 days, window: 2 days}
  second: {target: enrolment + 1 year, window: 7 days}
tasks:
  book:
    phone: true
    for_each: visit in listed_visits
    visit: visit
    opens: visit.opens
    due: visit.target
    reason: Book it
checks:
  - {on: [visit_completed], when: event.date == enrolment + 9 days, warn: They fell, safety: true}
"""
PHONE = "+13195550100"


def enrolled(who, **details):
    return {"participant": who, "type": "enrolled", "date": "2026-01-01", **details}


def visited(who, day="2026-01-11", **more):
    return {"participant": who, "type": "visit_completed", "visit": "first", "date": day, **more}


def late(people):
    return [row for n in range(people) for row in (enrolled(f"P{n}"), visited(f"P{n}", f"2026-02-{n % 28 + 1:02}"))]


MIXED = [
    enrolled("A", site="north", phone=PHONE),
    visited("A"),
    enrolled("B", site="north"),
    enrolled("C", site="south"),
    visited("C", "2026-02-01"),
    {"participant": "C", "type": "disposition_changed", "disposition": "died", "date": "2026-03-01"},
]


def test_the_figures_are_the_studys_and_a_dry_run_gives_the_same(start_on_each):
    study = start_on_each(PROTOCOL)
    dry, done = study.load(*MIXED, dry_run=True), study.load(*MIXED)
    assert dry.study == done.study and done.doubts == []
    assert figures(done.study) == [
        ("Participants", "3 (2 active, 1 died)"),
        ("Visits completed", "2 (1 in window, 1 outside)"),
        ("To call today", "1 (1 overdue)"),
        ("No phone number", "1 of 2 in follow-up"),
        ("Nothing ahead", "0 of 2 active"),
    ]
    assert done.study["to_call"] == len(study.calls())
    assert done.study["no_next_step"] == worklists.agenda(study.tracker).adrift


def test_an_account_with_a_site_is_told_of_that_site_alone(start_on_each):
    study = start_on_each(PROTOCOL)
    study.load(*MIXED)
    study.tracker = copy.copy(study.tracker)
    study.tracker.account = Account("ann", "coordinator", "north")
    found = study.load(enrolled("D", site="north")).study
    assert (found["site"], found["dispositions"], found["visits_completed"]) == ("north", {"active": 3}, 1)


def test_a_small_study_is_brought_up_to_date_first(start):
    study = start(PROTOCOL)
    study.load(*MIXED)
    study.clock.set("2027-01-01")
    found = study.load(*MIXED).study
    assert (found["stale"], found["to_call"]) == (0, 2)


def test_a_large_study_replays_nobody_else_and_says_who_is_behind(start, monkeypatch):
    study = start(PROTOCOL)
    study.load(*MIXED)
    study.clock.set("2027-01-01")
    monkeypatch.setattr(overview, "SMALL_STUDY", 2)
    monkeypatch.setattr(View, "summary", lambda *_: pytest.fail("someone was replayed"))
    found = study.load(enrolled("D")).study
    assert (found["participants"], found["stale"]) == (4, 2)
    assert "2 participants counted as on an earlier day" in figures(found)[-1][1]


@pytest.mark.parametrize("site", [None, "north"])
def test_the_counts_are_read_from_an_index_alone(start, site):
    with start(PROTOCOL).tracker.writing() as change:
        change.account, asked = Account("ann", "coordinator", site), []
        event.listen(change.connection, "before_cursor_execute", lambda *call: asked.append(call[2:4]))
        overview.overview(change)
        statement, values = asked[0]
        plan = str(change.connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {statement}", values).all())
    assert "COVERING INDEX" in plan and "TEMP B-TREE" not in plan


PLAUSIBLE = {
    "on": "2026-06-15",
    "participants": 100,
    "first_enrolled": "2024-01-01",
    "dispositions": {"active": 90, "withdrawn": 10},
    "visits_completed": 200,
    "visits_judged": 200,
    "visits_in_window": 150,
    "to_call": 20,
    "overdue": 5,
    "no_number": 4,
    "no_next_step": 1,
}


@pytest.mark.parametrize(
    ("changes", "source", "kind", "flag"),
    [
        ({"visits_in_window": 0}, "redcap", "no_visit_in_window", "--visit CODE=SPAN"),
        ({"visits_in_window": 0}, "table", "no_visit_in_window", "--day-first"),
        ({"visits_in_window": 30}, "sdtm", "few_visits_in_window", "--window-days"),
        ({"visits_judged": 0, "visits_in_window": 0}, "redcap", "no_visit_judged", "--visit-date"),
        ({"dispositions": {"active": 100}}, "redcap", "nobody_left", "--ends"),
        ({"dispositions": {"withdrawn": 100}, "overdue": 0, "no_number": 0}, "sdtm", "everyone_left", "DSSCAT"),
        ({"overdue": 85}, "table", "everyone_overdue", "--visit-column"),
        ({"no_next_step": 90}, "redcap", "nothing_ahead", "--visit CODE=SPAN"),
        ({"no_number": 90}, "table", "no_numbers", "--map COLUMN=phone"),
    ],
)
def test_an_implausible_picture_names_its_flag(changes, source, kind, flag):
    (doubt,) = doubts(PLAUSIBLE | changes, source)
    assert doubt["kind"] == kind and flag in doubt["advice"]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"dispositions": {"active": 100}, "first_enrolled": "2026-05-01"},
        {"visits_completed": 2, "visits_judged": 2, "visits_in_window": 0},
    ],
)
def test_a_young_or_ordinary_study_raises_no_doubt(changes):
    assert doubts(PLAUSIBLE | changes, "redcap") == []


def test_warnings_are_alike_whatever_their_people_days_and_names():
    warnings = [
        "a.csv, row 2, participant 1: the form bp of week_1_arm_1 is odd since 2020-01-01",
        "a.csv, row 3, participant X-2, note 'a: b': the form labs of final_arm_2 is odd since 2021-03-04",
        "a.csv: left out the column day_one",
        "a.csv: left out the column day_two",
    ]
    assert [(kind["kind"], kind["count"]) for kind in warning_kinds(warnings)] == [
        ("the form … of … is odd since …", 2),
        ("left out the column day_one", 1),
        ("left out the column day_two", 1),
    ]


def test_a_flood_is_grouped_and_no_alarm_is_folded_away(start, capsys):
    falls = [row for n in range(25) for row in (enrolled(f"F{n}"), visited(f"F{n}", "2026-01-10"))]
    study = start(PROTOCOL)
    study.clock.set("2026-08-01")
    done = study.load(*late(40), *falls)
    summary = summary_of(done)
    assert len(summary["warnings"]) == 65 and all("participant " in each for each in summary["warnings"])
    assert [(kind["count"], len(kind["examples"])) for kind in summary["warning_kinds"]] == [(40, 3)]
    print_import(done, "table")
    out, err = capsys.readouterr()
    assert "Recorded 130 events. 65 warnings. 25 safety alarms." in out and "65 (65 active)" in out
    assert "40 times: a visit took place outside its window" in err and "Check: Nobody of 65 has left" in err
    assert (err.count("SAFETY"), err.count("took place on")) == (25, 3)
    print_import(done, "table", all_warnings=True)
    err = capsys.readouterr().err
    assert (err.count("SAFETY"), err.count("took place on")) == (25, 40)


def test_an_export_without_identifiers_is_refused_with_the_flag_that_it_lacks(start):
    with pytest.raises(Refused, match="`export events` --identifiers"):
        start(PROTOCOL).load(enrolled("A", phone="[erased]"))
