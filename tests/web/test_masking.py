"""A masked account gets the same answers whichever arm someone is in."""

import json
import re
from itertools import permutations

import pytest

from tests.support import Clock
from tests.web.conftest import Site
from tracker.application.access import Account
from tracker.reminders.sweep import sweep

TELLING = """
study: telling
arms:
  low_dose: {label: Zebrafen 5 mg, next: []}
  placebo: {label: Sugar pill, next: []}
hidden: [arm]
values:
  treated: arm == "low_dose"
derived:
  group: arm
  kit: 7 if treated else 9
  since: enrolment
visits:
  first: {target: enrolment + 7 days, window: 7 days}
eligibility:
  scan:
    reasons:
      dosed: {when: arm, text: "No scan while on {arm}", source: Manual}
checks:
  - {on: [contact_attempted], when: event.outcome == "refused", warn: "refused while on {arm}"}
  - {on: [contact_attempted], when: event.outcome == "voicemail", refuse: "no messages for {arm}"}
tasks:
  ask: {phone: true, completable: true, opens: enrolment, reason: "Ask about {arm}"}
reminders:
  note:
    channel: sms
    subject: Your pack
    when: today >= visit.appointment - 2 days
    text: Bring your {{ arm }} pack, {{ arm | upper }}.
"""
NAMES = re.compile("low.dose|placebo|zebrafen|sugar", re.IGNORECASE)
DAY = {"participant": "P1", "date": "2030-01-07"}


def trial(start, arm, other):
    study = start(TELLING, clock=Clock("2030-01-07"))
    study.record(
        {**DAY, "type": "enrolled", "event_id": "in", "arm": other, "phone": "+13195550100", "note": "Sugar pill?"},
        {**DAY, "type": "arm_assigned", "event_id": "arm", "arm": other},
        {**DAY, "type": "visit_scheduled", "event_id": "booked", "visit": "first", "appointment": "2030-01-08"},
    )
    correction = {"type": "event_corrected", "changes": {"arm": arm}, "reason": f"Really {arm}"}
    study.record(*({**correction, "event": event, "event_id": f"fix-{event}"} for event in ("in", "arm")))
    return Site(study)


def answers(api):
    call = {**DAY, "type": "contact_attempted"}
    paths = ("participants/P1", "participants/P1/history", "calls", "tasks", "appointments")
    clocks = ("", "?on=2030-01-08", "?known_at=2030-01-07T17:00Z")
    responses = [api.get(f"/api/{path}{query}") for path in paths for query in clocks] + [api.post("/api/calls/next")]
    for row in (
        {**call, "outcome": "voicemail"},
        {**call, "outcome": "refused", "event_id": "call"},
        {**DAY, "type": "enrolled", "event_id": "in"},
        {**DAY, "type": "event_corrected", "event": "in", "changes": {"date": "2030-02-01"}, "reason": "Slip"},
    ):
        responses.append(api.post("/api/events", json=[row]))
    assert [response.status_code for response in responses[-5:]] == [200, 422, 200, 422, 422]
    return [response.text for response in responses]


def test_no_answer_differs_by_arm(start):
    masked = [answers(trial(start, *arms).api(masked=True)) for arms in permutations(["low_dose", "placebo"])]
    assert masked[0] == masked[1]
    assert not NAMES.search("".join(masked[0]))
    status = json.loads(masked[0][0])
    assert [status[key] for key in ("arm", "group", "kit", "since")] == [None, None, None, "2030-01-07"]
    told = "".join(answers(trial(start, "placebo", "low_dose").api()))
    for words in ("No scan while on", "Ask about", "refused while on", "no messages for", "Really"):
        assert f"{words} placebo" in told and f"{words} [hidden]" in "".join(masked[0])


def test_a_reminder_does_not_tell(start_on_each):
    site = trial(start_on_each, "low_dose", "placebo")
    issued = sweep(site.study.tracker).issued
    assert "LOW_DOSE" in str(issued)
    acting = site.study.tracker.acting_as(Account("blind", "coordinator", masked=True))
    assert "Bring your [hidden] pack, [hidden]." in acting.mask(str(issued))
    history = site.api(masked=True).get("/api/participants/P1/history")
    assert history.json()[-1]["type"] == "reminder_issued" and not NAMES.search(history.text)


def test_a_masked_account_cannot_try_an_arm(start):
    api = trial(start, "placebo", "low_dose").api(masked=True)
    correction = {"type": "event_corrected", "event": "arm", "reason": "Guess"}
    for row in (
        {"type": "arm_assigned", "arm": "placebo"},
        {"type": "enrolled", "participant": "P2", "arm": "placebo"},
        {**correction, "changes": {"arm": "placebo"}},
        {**correction, "changes": {" ARM": "placebo"}},
        {**correction, "changes": '{"\\u0061rm": "placebo"}'},
        {**correction, "changes.Arm": "placebo"},
    ):
        assert api.post("/api/events", json=[DAY | row]).status_code == 403, row


def test_a_masked_admin_cannot_lift_the_mask(start):
    admin = trial(start, "placebo", "low_dose").browser("admin", masked=True)
    assert admin.submit("/account", {"name": "admin-masked", "role": "admin"}).status_code == 403
    assert admin.submit("/protocol", {"set-attempt_limit": "3", "reason": "Why"}).status_code == 403


@pytest.mark.parametrize("arm", ["activity", "education"])
def test_life_hides_its_arm(start, arm):
    study = start("life", clock=Clock("2030-04-20"))
    study.record({**DAY, "type": "enrolled", "site": "stanford"}, {**DAY, "type": "arm_assigned", "arm": arm})
    masked, plain = Site(study).api("auditor", masked=True), Site(study).api("auditor")
    for path in ("participants/P1", "participants/P1/history"):
        assert arm in plain.get(f"/api/{path}").text and arm not in masked.get(f"/api/{path}").text.lower()
    assert masked.get("/api/participants/P1").json() == plain.get("/api/participants/P1").json() | {"arm": None}


def test_a_mask_takes_nothing_where_the_protocol_hides_nothing(site):
    assert site.api(masked=True).get("/api/participants/P1").json() == site.study.status()
