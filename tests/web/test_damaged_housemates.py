"""A damaged record goes on protecting those who share its number or address."""

import pytest

from tests.store.test_damage import damage
from tests.web.conftest import Site
from tests.web.test_other_records import OTHER, SHARED, couple, record, study, texted  # noqa: F401
from tracker.application.audit import verification
from tracker.application.workbench.households import household

ENROLMENT, SECOND_ROW = 1, 2
OPT_OUT = {"channel": "sms", "address": "319-555-0101", "mark": "opted_out"}
FOUND = {
    "not yet": (),
    "by a read": ("read",),
    "by a read, and then rebuilt": ("read", "rebuild", "rebuild"),
    "by a rebuild": ("rebuild",),
}
CASES = [(row, found) for row in (ENROLMENT, SECOND_ROW) for found in FOUND]


def spoil(study, who, version, found):  # noqa: F811
    """Both copies of a later row. Of the enrolment, only the one that has the name and the number."""
    theirs = f"originator_id = '{who}' AND originator_version = {version}"
    if version == ENROLMENT:
        damage(
            study, f"UPDATE identifiers SET state = 'x' WHERE position = (SELECT id FROM stored_events WHERE {theirs})"
        )
    else:
        damage(study, f"UPDATE stored_events SET state = 'x' WHERE {theirs}")
        with study.tracker.database.writing() as connection:
            connection.exec_driver_sql(
                f"DELETE FROM identifiers WHERE position = (SELECT id FROM stored_events WHERE {theirs})"
            )
    for step in FOUND[found]:
        if step == "rebuild":
            verification.rebuild(study.tracker)
        else:
            with study.tracker.writing() as change:
                change.refresh([who])


def cases_but(lost):
    """What only the spoilt row held is lost, if a rebuild has dropped the summary before the damage was known."""
    return pytest.mark.parametrize("row, found", [case for case in CASES if case != (lost, "by a rebuild")])


@cases_but(SECOND_ROW)
@pytest.mark.parametrize(
    "topic, fields, lift",
    [
        ("address_marked", OPT_OUT, ("address_marked", OPT_OUT | {"mark": "restored"})),
        ("contact_attempted", {"outcome": "wrong_number", "number": SHARED}, ("details_changed", {"phone": SHARED})),
    ],
    ids=["an opt-out", "a wrong number"],
)
def test_no_text_goes_to_a_number_that_a_damaged_record_bars(study, row, found, topic, fields, lift):  # noqa: F811
    couple(study)
    record(study, "ANN1", topic, **fields)
    spoil(study, "ANN1", row, found)
    assert texted(study) == []
    study.clock.advance(minutes=1)
    record(study, "B", lift[0], 7, **lift[1])
    record(study, "B", "visit_scheduled", 7, visit="v1", appointment="2030-01-08T10:00")
    assert texted(study) == [SHARED]


def test_a_damaged_record_that_bars_nothing_stops_no_text(study):  # noqa: F811
    couple(study)
    spoil(study, "ANN1", ENROLMENT, "by a read")
    assert texted(study) == [SHARED]


@cases_but(ENROLMENT)
def test_nobody_asks_a_widow_for_her_husband_whose_record_is_damaged(study, row, found):  # noqa: F811
    both = {"last_name": "Moss", "site": "north"}
    contacts = [{"name": "Robert Moss", "phone": OTHER}, {"name": "Carol Moss", "phone": "+13195550103"}]
    record(study, "ANN1", "enrolled", 1, **both, first_name="Ann", phone=SHARED, contacts=contacts)
    record(study, "B", "enrolled", 1, **both, first_name="Robert", phone=OTHER, phones=[{"number": SHARED}])
    record(study, "B", "disposition_changed", disposition="died")
    spoil(study, "B", row, found)
    browser = Site(study).browser()
    for _ in ("that day", "and once every summary is stale"):
        (husband,) = household(study.tracker, "ANN1")["members"]
        assert (husband["name"], husband["phone"]) == (None if row == ENROLMENT else "Robert Moss", None)
        page = browser.get("/call/ANN1").text
        assert "they may have died or withdrawn" in page and "May have died" in page
        assert f"tel:{OTHER}" not in page and "tel:+13195550103" in page
        study.clock.advance(days=1)
        browser = Site(study).browser()
