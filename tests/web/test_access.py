"""Roles, site limits and the access log."""

import logging

import pytest

from tests.support import MOST_PERSON, Clock
from tests.web.conftest import Site
from tests.web.routes import ROUTES
from tests.web.test_api import attempt, next_call
from tests.web.trial import ID, IDENTIFIERS, Trial
from tracker.application.identity import access_log
from tracker.application.tracker import Tracker
from tracker.web.pages.access import PAGE_SIZE

INTERVIEW = {"form": "telephone_interview", "visit": "144m", "answers": {"interested": "yes", "reliability": "very"}}
OF_A_CALL = [
    {"type": "contact_attempted", "outcome": "wrong_number"},
    {"type": "task_completed", "kind": "trace"},
    {"type": "details_changed", "phone": "319-555-0199"},
    {"type": "interview_completed", **INTERVIEW},
    {"type": "surgery_reported", "surgery_date": "2016-01", "procedure": "appendix", "mri_safe": "yes"},
    {"type": "knee_replacement_reported", "surgery_date": "2015", "side": "left"},
    {"type": "hip_replacement_reported", "surgery_date": "2015", "side": "left"},
    {"type": "visit_scheduled", "visit": "144m", "appointment": "2016-06-01"},
    {"type": "visit_cancelled", "visit": "144m"},
]
OF_THE_DESK = [
    {"type": "enrolled", **MOST_PERSON, "participant": "P3"},
    {"type": "details_changed", "birth_date": "1950-02-11"},
    {"type": "task_completed", "kind": "review_mri_safety", "cleared": "yes"},
    {"type": "consent_changed", "scope": "contact", "granted": "no"},
    {"type": "visit_completed", "visit": "144m"},
    {"type": "Visit Waived", "visit": "144m", "reason": "Away"},
    {"type": "disposition_changed", "disposition": "died"},
    {"type": "event_corrected", "event": "call", "changes": {"outcome": "reached"}, "reason": "Slip"},
    {"type": "event_retracted", "event": "call", "reason": "Slip"},
]


def post(api, row):
    return api.post("/api/events", json=[{"participant": "P1", "date": "2016-05-18", **row}])


@pytest.mark.parametrize(
    ("role", "call", "desk"),
    [("interviewer", 200, 403), ("coordinator", 200, 200), ("admin", 200, 200), ("auditor", 403, 403)],
)
def test_what_each_role_may_record(site, role, call, desk):
    site.study.record(attempt(event_id="call"))
    api = site.api(role)
    for rows, status in ((OF_A_CALL, call), (OF_THE_DESK, desk)):
        for row in rows:
            assert (response := post(api, row)).status_code == status, (row, response.text)
    assert api.post("/api/calls/next").status_code == call
    recorded = len(OF_A_CALL) * (call == 200) + (len(OF_THE_DESK) - 1) * (desk == 200)
    assert len(api.get("/api/participants/P1/history").json()) == 2 + recorded


def test_one_forbidden_row_stops_them_all(site):
    api = site.api("interviewer")
    renamed = {"participant": "P2", "type": "details_changed", "date": "2016-05-18", "last_name": "Other"}
    assert "not last_name" in api.post("/api/events", json=[attempt(), renamed]).json()["detail"]
    assert len(api.get("/api/participants/P1/history").json()) == 1


def everything_about(api, who):
    """Every answer that a site can get about an ID."""
    clocks = ("", "?on=2010-01-01", "?on=2000-01-01", "?known_at=2016-05-18T17:30Z", "?known_at=2016-05-17")
    responses = [api.get(f"/api/participants/{who}{more}{query}") for more in ("", "/history") for query in clocks]
    rows = (attempt(who), attempt(who, outcome="odd"), attempt(who + "x"), *OF_THE_DESK[-2:])
    responses += [post(api, row | {"participant": row.get("participant", who)}) for row in rows]
    responses.append(api.get(f"/api/participants/{who}x"))
    lists = [api.get(f"/api/{name}{query}") for name in ("calls", "tasks", "appointments") for query in clocks]
    assert not any(who in response.text for response in lists)
    return [(r.status_code, r.text) for r in responses] + [api.get("/api/calls?total=true").headers["x-total-count"]]


@pytest.mark.parametrize("first_site", ["alabama", "iowa"])
def test_another_sites_participant_is_as_an_unknown_one(start_on_each, first_site):
    study = start_on_each("most", clock=Clock("2016-05-18"))
    study.enrol("P1")
    api = Site(study).api(site="iowa")
    study.clock.set("2016-05-18T18:00")
    unknown = everything_about(api, "Far-away")
    assert {answer[0] for answer in unknown[:16]} == {404, 422}
    study.clock.set("2016-05-18T17:10")
    study.enrol("Far-away", site=first_site)
    study.record(attempt("Far-away", event_id="call"))
    study.clock.set("2016-05-18T18:00")
    study.record({"participant": "Far-away", "type": "details_changed", "date": "2016-05-18", "site": "alabama"})
    assert everything_about(api, "Far-away") == unknown
    assert list(iter(lambda: next_call(api), None)) == ["P1"]
    assert Site(study).api(site="alabama").get("/api/participants/Far-away?on=2010-01-01").json()["site"] == first_site


def test_a_site_cannot_reach_another_by_a_filter_an_enrolment_or_a_move(site):
    api = site.api(site="iowa")
    assert api.get("/api/calls?site=alabama").status_code == 403
    assert api.post("/api/calls/next?site=alabama").status_code == 403
    enrolled = api.get("/api/participants/P1/history").json()[0]["event_id"]
    for row in (
        {"type": "enrolled", **MOST_PERSON, "participant": "P3", "site": "alabama"},
        {"type": "details_changed", "site": "alabama"},
        {"type": "event_corrected", "event": enrolled, "changes": {"site": "alabama"}, "reason": "Slip"},
    ):
        assert "must be iowa" in post(api, row).json()["detail"]
    assert "in use" in post(api, {"type": "enrolled", **MOST_PERSON, "participant": "P2"}).json()["detail"]
    assert site.study.status(participant="P2")["site"] == "alabama"


def views(tracker):
    return sorted((row["account"], row["participant"]) for row in access_log.entries(tracker, action="viewed"))


def test_views_of_a_participant_are_logged(site):
    api = site.api(site="iowa")
    for path in ("participants/%20P1", "participants/P1/history", "participants/P2", "calls"):
        api.get(f"/api/{path}")
    next_call(api)
    assert views(site.study.tracker) == [("coordinator-iowa", "P1")] * 3


@pytest.mark.parametrize("writer_is_here", [True, False])
def test_a_reader_does_not_wait_for_a_writer_and_is_logged_all_the_same(start_on_each, writer_is_here):
    study = start_on_each("most", clock=Clock("2016-05-18"))
    study.enrol()
    api = Site(study).api()
    with Tracker(study.location, study.clock) as other:
        with (study.tracker if writer_is_here else other).writing():
            assert [api.get("/api/participants/P1").status_code for _ in range(2)] == [200, 200]
            assert views(other) == []
        study.tracker.database.close()
        assert views(other) == [("coordinator", "P1")] * 2


def test_the_page_filters_and_pages_within_the_site(site):
    for number in range(PAGE_SIZE + 1):
        site.study.clock.advance(seconds=1)
        access_log.note(site.study.tracker, "viewed", "P1", f"<look {number}>")
    site.api().get("/api/participants/P2")
    auditor = site.browser("auditor")
    first = auditor.get("/access?participant=P1").text
    assert "&lt;look 100&gt;" in first and "look 0" not in first and "P2" not in first
    assert 'href="/access?page=2&amp;participant=P1"' in first
    assert "look 0" in auditor.get("/access?page=9&participant=P1").text
    assert "1 entry" in auditor.get("/access?account=coordinator&action=viewed").text
    assert "No entry matches" in site.browser("auditor", site="iowa").get("/access?participant=P2").text
    assert [auditor.get(f"/access?{query}").status_code for query in ("page=0", "account=%00")] == [422, 422]
    assert site.browser("coordinator").get("/access").status_code == 403


def test_a_crash_is_logged_without_its_message(site, monkeypatch, caplog):
    def crash(tracker, ids, clocks):
        raise KeyError(site.study.calls()[0]["name"])

    monkeypatch.setattr("tracker.application.queries.statuses", crash)
    with caplog.at_level(logging.ERROR):
        response = site.api().get("/api/participants/P1")
    assert (response.status_code, response.headers["cache-control"]) == (500, "no-store")
    assert "KeyError" in caplog.text and "Ada" not in caplog.text + response.text


@pytest.fixture
def trial(tmp_path):
    made = Trial(tmp_path, "placebo")
    yield made
    made.close()


@pytest.mark.slow
def test_every_route_that_shows_a_participant_leaves_one_entry(trial):
    showing, readings = 0, ("viewed", "listed", "searched", "exported", "read_log")
    for route, (_, *asks) in ROUTES.items():
        for ask in asks:
            answer = trial.send("admin", route, ask)
            logged = [entry for entry in trial.logged("admin") if entry[0] in readings]
            if not IDENTIFIERS.search(answer.text):
                continue
            showing += 1
            assert logged, (route, ask)
            assert ID not in answer.landing.url.path or ("viewed", ID) in logged, (route, ask)
            assert logged.count(("viewed", ID)) <= 1 + answer.response.is_redirect, (route, ask, logged)
    assert showing > 25


def test_each_search_is_logged_without_its_words_and_a_reloaded_list_once(site):
    browser, tracker = site.browser(), site.study.tracker
    for _ in range(2):
        browser.get("/")
        browser.submit("/", {"text": "Ada"})
    assert [row["detail"] for row in access_log.entries(tracker, action="searched")] == [None, None]
    assert access_log.count(tracker, action="listed") == 1
    site.study.clock.advance(minutes=6)
    browser.get("/")
    assert access_log.count(tracker, action="listed") == 2
