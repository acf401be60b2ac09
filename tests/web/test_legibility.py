"""What a page keeps out of the way, and the words in which it says the rest."""

import re

from tests.web.conftest import Site
from tracker.web.page_words import for_page, legible

ENROLMENT = {"details.site": "iowa", "details.birth_date": "1950-02-03", "details.sex": "male"}


def folds(page):
    """Each shut or open part of a form, with the names of its inputs."""
    found = re.findall(r'<details class="fold"( open)?>(.*?)</details>', page.text, re.DOTALL)
    return {name: bool(is_open) for is_open, part in found for name in re.findall(r'name="details\.(\w+)', part)}


def test_enrol_folds_what_is_rarely_needed_and_opens_what_was_filled_in(site):
    browser = site.browser()
    shut = folds(browser.get("/enrol"))
    assert {"phones", "contacts", "household", "tracked_from"} <= shut.keys() and not any(shut.values())
    assert not {"phone", "birth_date", "cohort"} & shut.keys()
    refused = browser.submit("/enrol", ENROLMENT | {"participant": "P3", "details.contacts.1.name": "Cy"})
    assert {name for name, is_open in folds(refused).items() if is_open} == {"contacts"}
    assert "Cohort: is missing</a>" in refused.text


def test_a_letter_is_folded_in_the_history(site):
    about = {"visit": "144m", "appointment": "2016-05-25"}
    letter = {"kind": "confirmation_letter", "channel": "sms", "text": "Dear Ada,\nSee you soon."}
    site.study.record({"type": "reminder_issued", "date": "2016-05-18", **about, **letter})
    page = site.browser().get("/participants/P1?tab=history").text
    assert '<summary>Read it</summary><span class="lines">Dear Ada,' in page and ">text message<" in page


def test_an_amendments_preview_names_people(site):
    admin = site.browser("admin")
    preview = admin.submit("/protocol", {"set-study_end": "2016-05-01", "reason": "It ends"})
    assert preview.text.count("P1</a> <strong>Ada Example</strong>") == 2
    assert "those whom an amendment affects" in admin.get("/access").text


def test_a_merge_and_a_death_show_no_stored_form(site):
    browser = site.browser()
    merge = browser.get("/merge?from=P2&into=P1").text
    death = browser.submit("/death/P2", {"died_on": "2016-05", "informant": "A son"}).text
    assert "(256) 555-0101" in merge and "University of Alabama" in merge and "University of Alabama" in death
    assert not re.search(r"\+1256|alabama|\d{4}-\d\d-\d\d", re.sub("<[^>]*>", " ", merge + death))


def test_error_pages_name_no_code(site):
    admin = site.browser("admin")
    assert "There is no page at this address" in admin.get("/nowhere").text
    assert "Participant “Z9” is not enrolled" in admin.get("/participants/Z9").text
    assert "As it stood on: is not a date" in admin.get("/?on=soon").text
    pages = [admin.get(path) for path in ("/interview/P1?form=none", "/participants?sort=none", "/backups")]
    for page in [*pages, admin.submit("/record/P1", {"type": "surgery_reported"})]:
        assert re.findall(r"\w+_\w+", re.sub("<[^>]*>", " ", page.text)) == []


def test_stored_days_and_numbers_are_written_out():
    assert legible("1950-02-03, +13195550130, +442079460958") == "3 Feb 1950, (319) 555-0130, +442079460958"
    assert legible("A-2020-01-02 and 2020-13-45") == "A-2020-01-02 and 2020-13-45"
    assert "duplicates" not in for_page("may be enrolled twice; `duplicates` lists the pairs")


def test_a_report_on_a_study_without_sites_speaks_of_everyone(start):
    study = start("study: plain\nvisits:\n  v1: {target: enrolment + 30 days}\n")
    study.record({"participant": "P1", "type": "enrolled", "date": "2016-05-01"})
    page = Site(study).browser().get("/reports?report=retention").text
    assert "Everyone" in page and "No site" not in page
