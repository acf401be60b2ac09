"""A message that staff send to one person."""

import json
import re

import pytest

from tests.reminders.conftest import invite, rows, states, tick
from tests.studies.most.rows import became, event
from tests.support import Clock
from tests.web.conftest import Site
from tracker.api.tracker import Tracker
from tracker.application.reminders import by_hand
from tracker.errors import Refused
from tracker.reminders.messages import compose

TODAY = "2016-06-05"
PROTOCOL = """
study: notes
timezone: America/Chicago
visits:
  v1: {target: enrolment + 30 days}
reminders:
  ring: {channel: sms, by_hand: true, text: "{{ name }}, please ring us."}
  again: {channel: sms, by_hand: true, when: language != 'es', text: "It is on {{ when }}."}
"""


@pytest.fixture
def study(start):
    invite(study := start(PROTOCOL, clock=Clock(TODAY)))
    return study


def test_it_goes_only_when_asked_and_as_often(study):
    sent = []
    with Tracker(study.location, clock=study.clock) as tracker:
        assert tracker.message("P1", "ring")["text"] == "Zoë, please ring us."
        tick(study, sms=sent.append)
        assert states(study) == []
        for kind in ("ring", "ring", "again"):
            tracker.message("P1", kind, send=True)
    tick(study, sms=sent.append)
    assert states(study) == ["sent"] * 3
    assert sorted("2:15" in parcel.text for parcel in sent) == [False, False, True]


@pytest.mark.parametrize(
    ("news", "cause"),
    [
        (became("died", TODAY), "follow-up has ended"),
        (became("paused", TODAY), "paused"),
        (event("consent_changed", TODAY, scope="contact", granted="no"), "no longer be contacted"),
        (event("concern_reported", TODAY, concern="died"), "concern"),
        (event("contact_attempted", TODAY, outcome="wrong_number"), "found to be wrong"),
        (event("address_marked", TODAY, channel="sms", address="+13195550100", mark="opted_out"), "opted out"),
        (event("visit_cancelled", TODAY, visit="v1"), "appointment"),
        (event("details_changed", TODAY, language="es"), "does not allow"),
    ],
)
def test_what_refuses_a_new_one_stops_one_that_waits(study, news, cause):
    by_hand.send(study.tracker, compose, "P1", "again")
    study.record(news)
    with pytest.raises(Refused, match=cause):
        by_hand.send(study.tracker, compose, "P1", "again")
    tick(study, sms=(sent := []).append)
    assert (sent, len(rows(study))) == ([], 1)


def test_one_that_is_out_of_date_is_worded_afresh(study):
    by_hand.send(study.tracker, compose, "P1", "ring")
    study.record(event("details_changed", TODAY, first_name="Zoe"))
    tick(study, sms=(sent := []).append)
    assert [parcel.text for parcel in sent] == ["Zoe, please ring us."]


def test_the_page_sends_what_it_showed_once(study):
    browser = Site(study).browser("interviewer")

    def previewed():
        shown = browser.get("/message/P1?kind=ring").text
        return dict(re.findall(r'name="(kind|previewed|key)" value="(\w+)"', shown))

    old = previewed()
    study.record(event("details_changed", TODAY, phone="+13195550101"))
    assert "changed since the preview" in browser.submit("/message/P1", old).text
    assert states(study) == []
    for form in [previewed()] * 2:
        assert "is in the outbox" in browser.submit("/message/P1", form).text
    assert states(study) == ["waiting"]


def test_the_commands(start, run):
    invite(study := start(PROTOCOL, clock=Clock(TODAY)))
    message = ("--db", study.location, "message", "P1")
    assert "Nothing was sent" in run(*message, "ring").stdout
    assert "did you mean" in run(*message, "rign", status=1).stderr
    (row,) = json.loads(run(*message, "ring", "--send", "--format", "json").stdout)
    assert [each["event_id"] for each in rows(study)] == [row["event_id"]]
    assert "No reminder is withheld" in run("--db", study.location, "outbox", "withheld").stdout


def test_it_takes_no_for_each(start):
    with pytest.raises(Refused, match="cannot go with `for_each`"):
        start(PROTOCOL.replace("by_hand: true,", "by_hand: true, for_each: v in visits,", 1))
