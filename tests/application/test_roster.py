import pytest

from tests.support import Clock, on
from tests.web.conftest import Site
from tracker.application import roster
from tracker.application.audit.verification import verify
from tracker.application.roster import Selection
from tracker.application.workbench import worklists
from tracker.errors import Refused

PROTOCOL = """
study: roster
sites: {north: {}, south: {}}
attributes:
  chase: {type: yes_no, default: no}
  share: {type: integer, default: 1}
visits:
  first:
    target: enrolment + 1 month
    window: 7 days
    cancelled_if: 1 / share > 2
  second: {target: visit("first").date + 1 year}
tasks:
  ask: {phone: true, when: chase == yes, opens: enrolment + 1 year}
"""
ADRIFT = Selection(no_next_step=True)


@pytest.fixture
def study(start_on_each):
    study = start_on_each(PROTOCOL, clock=Clock("2020-06-10"))

    def enrol(who, day="2020-01-15", **details):
        return {"participant": who, "type": "enrolled", "date": day, "site": "north", "address": "1 Road", **details}

    def book(who, day):
        return {
            "participant": who,
            "type": "visit_scheduled",
            "date": "2020-02-01",
            "visit": "first",
            "appointment": day,
        }

    study.record(
        enrol("ahead", "2020-06-01", address=None),
        enrol("booked"),
        book("booked", "2020-06-10"),
        enrol("chased", chase="yes"),
        enrol("left", address=None),
        {"participant": "left", "type": "disposition_changed", "date": "2020-03-01", "disposition": "withdrawn"},
        enrol("overdue", site="south"),
        enrol("unrecorded"),
        book("unrecorded", "2020-02-15"),
    )
    return study


def listed(study, selection, day=None):
    return [row["participant"] for row in roster.participants(study.tracker, on(day), selection).rows]


def test_a_task_an_appointment_or_a_visit_to_come_is_a_next_step(study):
    rows = roster.participants(study.tracker).rows
    assert [(row["participant"], row["next_step"], row["next_date"], row["no_next_step"]) for row in rows] == [
        ("ahead", "visit", "2020-07-01", False),
        ("booked", "appointment", "2020-06-10", False),
        ("chased", "task", "2021-01-15", False),
        ("left", None, None, False),
        ("overdue", None, None, True),
        ("unrecorded", None, None, True),
    ]
    study.clock.advance(days=1)
    assert roster.participants(study.tracker, on("2020-06-10")).rows == rows


def test_time_alone_sets_someone_adrift(study):
    assert listed(study, ADRIFT, "2020-02-22") == []
    assert listed(study, ADRIFT, "2020-07-08") == ["booked", "overdue", "unrecorded"]
    study.clock.set("2020-07-09")
    assert listed(study, ADRIFT) == ["ahead", "booked", "overdue", "unrecorded"]
    assert worklists.agenda(study.tracker, filters=worklists.Filters("north")).adrift == 3
    assert verify(study.tracker).broken is None


@pytest.mark.parametrize("day", [None, "2020-06-09"])
def test_the_filters_combine_and_a_mistyped_one_is_refused(study, day):
    assert listed(study, Selection(disposition="Withdrawn"), day) == ["left"]
    assert listed(study, Selection(unreachable=True), day) == ["ahead"]
    assert listed(study, Selection("south", "active", True), day) == ["overdue"]
    with pytest.raises(Refused, match="did you mean active"):
        listed(study, Selection(disposition="activ"), day)


def test_someone_whose_visits_cannot_be_worked_out_is_listed_with_the_fault(study):
    study.record({"participant": "ahead", "type": "details_changed", "date": "2020-06-10", "share": 0})
    row = roster.participants(study.tracker, selection=ADRIFT).rows[0]
    assert row["participant"] == "ahead" and row["faults"]


def test_today_counts_them_and_links_to_them_within_the_accounts_site(study):
    site = Site(study)
    assert "2 active participants have no next step" in site.browser().get("/").text
    browser = site.browser(site="south")
    assert 'href="/participants?no_next_step=yes">1 active participant has no next step' in browser.get("/").text
    page = browser.get("/participants?no_next_step=yes&page=9").text
    assert "/participants/overdue" in page and "/participants/unrecorded" not in page
    assert browser.get("/participants?site=north").status_code == 403
    assert browser.get("/participants?disposition=gone").status_code == 422
