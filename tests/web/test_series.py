"""Visits that recur or follow an event, through the pages and the commands' words."""

import html
import re

import pytest

from tests.support import Clock
from tests.web.conftest import Site
from tracker.application.audit import amendments
from tracker.application.protocols.new_study import Source
from tracker.cli.explanation import explained
from tracker.errors import Refused
from tracker.projections.views.digests import digest

PROTOCOL = """
study: cohort
visits:
  call:
    label: Call
    every: 6 months
    target: enrolment + 6 months
    window: 1 month
    forms: [news, diet]
    finished_by: [news]
  exam: {label: Exam, track: clinic, target: enrolment + 606 months, window: 2 months}
  review:
    label: Review
    for_each: op in surgeries
    target: op.surgery_date + 1 month
    window: 1 month
    booking_script: [{say: "About your {op.procedure}, at {visit.label}"}]
forms:
  news: {fields: {well: {type: yes_no}}}
  diet: {fields: {fruit: {type: yes_no}}}
tasks:
  ring: {phone: true, for_each: visit in listed_visits, opens: visit.opens, reason: "Ring for number {visit.number}"}
"""
OPERATION = "0f8fad5b-d9cb-469f-a165-70867728950e"


def cohort(start, protocol=PROTOCOL, calls=100, **details):
    """On 1 July 2026 the call after those is open. Every 16th was missed."""
    study, year = start(protocol, clock=Clock("2026-07-01")), 2026 - calls // 2
    rows = [{"type": "enrolled", "date": f"{year}-01-10", "first_name": "Ada", "phone": "+13195550100", **details}]
    for n in range(1, calls + 1):
        day = f"{year + n // 2}-{'07' if n % 2 else '01'}-10"
        if n % 16:
            rows.append({"type": "interview_completed", "date": day, "visit": f"call:{n}", "form": "news"})
            rows[-1]["answers"] = {"well": "yes"}
    surgery = {"surgery_date": "2026-06-01", "procedure": "hip", "event_id": OPERATION}
    study.record(*rows, {"type": "surgery_reported", "date": "2026-06-02", **surgery})
    return study


def menu(page):
    """The visits on offer by their codes, and the one chosen."""
    select = re.search(r'<select id="visit".*?</select>', page.text, re.DOTALL)[0]
    found = re.findall(r'<option value="([^"]+)"( selected)?>(.*?)<', select)
    return {code: html.unescape(text) for code, _, text in found}, next((code for code, on, _ in found if on), None)


def preview(study, old, new):
    return amendments.amend(study.tracker, Source(PROTOCOL.replace(old, new), "new.yaml"), None, None, dry_run=True)


def test_fifty_years_of_calls_are_folded_and_nothing_is_lost(start):
    study = cohort(start)
    page = Site(study).browser().get("/participants/P1").text
    assert "<summary>Calls 1 to 97: 91 completed, 6 missed, 91 with forms owed</summary>" in page
    assert re.findall(r"<h3>(Calls|Clinic|Reviews.*?)</h3>", page) == [
        "Calls",
        "Clinic",
        "Reviews (surgery of 1 June 2026)",
    ]
    assert all(f'<th scope="row">Call {n}</th>' in page for n in range(1, 103))
    assert "Earlier years, 1976 to 2023" in page
    assert "91 forms of earlier visits" in page
    assert "1 to 25 of 96 events" in page
    assert page.count('<li id="event-') == 25

    with study.tracker.reading() as view:
        short, whole = (list(explained(study.status(), view.protocol, view.day, None, all_)) for all_ in (False, True))
    assert len(short) < 70
    assert any("Calls 1 to 97" in line for line in short)
    assert f"    review:{OPERATION}" in short
    assert sum(line.startswith("call:") for line in whole) == 102


def test_forms_open_on_the_occurrence_whose_window_is_open(start):
    browser = Site(study := cohort(start, calls=4)).browser()
    for address in ("/interview/P1?form=news", "/record/P1?type=form_completed&form=news"):
        options, chosen = menu(browser.get(address))
        assert chosen == "call:5"
        assert options[f"review:{OPERATION}"] == "Review (surgery of 1 June 2026) (open)"
        assert list(options)[-2:] == ["call:2", "call:1"]
    fields = {"type": "form_completed", "form": "news", "visit": "call:5", "answers.well": "yes"}
    assert browser.submit("/record/P1", fields).status_code == 200
    assert study.status()["visits"][4]["status"] == "completed"
    assert menu(browser.get("/interview/P1?form=diet"))[1] == "call:5"
    again = browser.get("/interview/P1?form=news")
    assert menu(again)[1] == "call:5"
    assert "already saved for this visit" in again.text
    assert "Owed for Call 5" in browser.get("/interview/P1").text


def test_a_correction_moves_a_form_to_another_occurrence(start):
    browser = Site(study := cohort(start, calls=4)).browser()
    event = study.status()["forms"][-1]["event_id"]
    assert menu(browser.get(f"/correct/P1?event={event}"))[1] == "call:4"
    fields = {"event": event, "visit": "call:3", "date": "2026-01-10", "answers.well": "yes", "why": "Wrong call"}
    page = browser.submit("/correct/P1", fields)
    assert "The event is corrected." in page.text
    assert study.status()["forms"][-1]["visit"] == "call:3"


def test_an_events_visit_is_booked_with_its_own_script(start):
    browser = Site(study := cohort(start, calls=4)).browser()
    assert "About your hip, at Review (surgery of 1 June 2026)" in browser.get("/book/P1").text
    browser.submit("/book/P1", {"visit": f"review:{OPERATION}", "day": "2026-07-06"})
    assert study.status()["visits"][-1]["appointment"] == "2026-07-06"
    assert "Booked: Review (surgery of 1 June 2026)" in browser.get("/papers/P1").text
    assert "Book: Call 5" in browser.get("/book/P1?visit=call:5").text
    for code in ("call", "call:900", "review:nothing"):
        assert browser.get(f"/book/P1?visit={code}").status_code == 404


def test_an_amendment_sums_up_a_series_and_keeps_each_change(start):
    study = cohort(start, calls=20)
    changes = preview(study, "window: 1 month\n    forms", "window: 2 months\n    forms").changed[0]["changes"]
    assert len(changes) > 40
    assert digest(changes)[0] == "visit call:1 opens: 2016-06-10 -> 2016-05-10; likewise 21 more, through call:22"
    assert len(digest(changes)) < 8
    file = {"file": ("new.yaml", PROTOCOL.replace("label: Call", "label: Chat"))}
    page = Site(study).browser("admin").submit("/protocol", {"reason": "Wording"}, files=file)
    assert "likewise 21 more, through Call 22" in page.text


def test_a_change_unlike_the_others_is_not_summed_up_with_them():
    texts = [f"visit call:{n} status: missed -> {'open' if n == 3 else 'cancelled'}" for n in range(1, 7)]
    assert digest([{"text": text} for text in texts]) == [f"{texts[0]}; likewise 4 more, through call:6", texts[2]]


@pytest.mark.parametrize("new", ["", "    for_each: op in surgeries\n"])
def test_an_amendment_that_orphans_occurrences_is_refused(start, new):
    with pytest.raises(Refused, match="the visit call:1 and 5 more of its series, recorded for P1"):
        preview(cohort(start, calls=6), "    every: 6 months\n", new)


def test_an_amendment_names_what_leaves_the_schedule_or_becomes_a_series(start):
    study = cohort(start, calls=4)
    shorter = preview(study, "every: 6 months", "every: 6 months\n    until: enrolment + 19 months")
    assert "The schedule will no longer hold the visit call:4, recorded for P1." in shorter.warnings
    recurring = ("track: clinic", "track: clinic, every: 1 year")
    told = "The visit exam becomes a series: rows will name it like exam:1, and no longer exam."
    assert told in preview(study, *recurring).warnings
    study.record({"type": "visit_completed", "visit": "exam", "date": "2026-06-30"})
    with pytest.raises(Refused, match="no place for the visit exam, recorded for P1"):
        preview(study, *recurring)


def test_a_mask_keeps_the_numbers_of_a_series_and_hides_one_named_for_an_arm(start):
    arms = 'arms: {"3": {}, "5": {}, placebo: {}}\nhidden: [arm]\nvisits:\n'
    own = '  placebo: {every: 1 year, target: enrolment, track: placebo, applies: arm == "placebo"}\n'
    site = Site(cohort(start, PROTOCOL.replace("visits:\n", arms + own), calls=4, arm="placebo"))
    browser = site.browser(masked=True)
    options, chosen = menu(browser.get("/interview/P1?form=news"))
    assert (chosen, options["call:5"], options["call:3"]) == ("call:5", "Call 5 (open)", "Call 3 (completed)")
    page = browser.get("/participants/P1").text
    assert "Ring for number 5" in page
    assert "Ring (Call 3)" in page
    assert "placebo" not in page.lower()
