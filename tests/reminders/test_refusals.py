"""What a refusal marks, and what it must leave alone."""

import socket
import threading
from dataclasses import replace

import pytest

from tests.reminders.conftest import events, invite, rows, states, tick
from tests.reminders.test_carriers import MAIL, SECRET, gateway, smtp, tls  # noqa: F401
from tests.studies.most.rows import booked, event
from tests.web.conftest import Site
from tracker.application import roster
from tracker.application.reminders import outbox
from tracker.application.reminders.delivery import MOST_TRIES, NotSent
from tracker.application.reminders.withheld import withheld_reminders
from tracker.reminders.settings import carriers

TODAY = "2016-06-05"
pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data")


def marks(study, participant="P1"):
    return [(each.address, each.mark) for each in events(study, "address_marked", participant)]


def unreachable(study):
    listed = roster.participants(study.tracker, selection=roster.Selection(unreachable=True))
    return [row["participant"] for row in listed.rows]


def withheld(study):
    return [(row["participant"], row["cause"]) for row in withheld_reminders(study.tracker)]


@pytest.mark.parametrize("reply", ["550 5.1.1 Unknown", "553 5.1.3 Bad", "556 5.1.10 Null MX", "550 5.2.1 Disabled"])
def test_a_refused_address_is_marked_and_gets_nothing_more(notes, smtp, reply):  # noqa: F811
    box, configured = smtp()
    box.refusal = reply
    tick(study := notes(phone=None), **configured)
    assert (marks(study), unreachable(study)) == ([("p1@example.org", "refused")], ["P1"])
    box.refusal = None
    study.record(booked("2016-06-06T14:15", TODAY, "v1"))
    tick(study, **configured)
    assert box.taken == []
    assert withheld(study) == [("P1", f"Their e-mail address was refused on {TODAY}")]
    study.record(event("details_changed", TODAY, email="new@example.org"))
    tick(study, **configured)
    assert ([to for to, _ in box.taken], unreachable(study), withheld(study)) == ([["new@example.org"]], [], [])


@pytest.mark.parametrize(
    "reply",
    [
        "554 5.7.1 Relay access denied",
        "550 No",
        "553 No",
        "554 No",
        "553 5.1.8 Unknown domain",
        "550 5.1.0 <study@example.org>: Sender address rejected",
        "550 Blocked: 5.1.1.9 is listed",
    ],
)
@pytest.mark.parametrize("stage", ["recipient", "data"])
def test_a_refused_relay_marks_nobody_and_goes_once_it_is_mended(notes, smtp, reply, stage):  # noqa: F811
    box, configured = smtp()
    study = notes()
    for _ in range(MOST_TRIES + 1):
        box.refusal, box.replies = (reply, []) if stage == "recipient" else (None, [reply])
        study.clock.set(f"{TODAY}T15:00") if not rows(study) else study.clock.advance(hours=2)
        tick(study, **configured)
    assert (states(study), marks(study)) == (["waiting"], [])
    box.refusal, box.replies = None, []
    study.clock.set("2016-06-06T17:00")
    tick(study, **configured)
    assert states(study) == ["sent"]


def test_a_domain_is_encoded_by_idna_2008(notes, smtp):  # noqa: F811
    box, configured = smtp()
    tick(notes(email="p1@straße.example"), **configured)
    assert box.taken[0][0] == ["p1@xn--strae-oqa.example"]


@pytest.mark.parametrize("channel", ["email", "sms"])
def test_a_server_that_drips_is_cut_off(notes, channel):
    done, dripped = threading.Event(), []

    def drip():
        with server.accept()[0] as peer:
            try:
                while len(dripped) < 500 and not done.wait(0.01):
                    dripped.append(peer.send(b"2"))
            except OSError:
                return

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)
        port = server.getsockname()[1]
        settings = MAIL | {"TRACKER_SMTP_PORT": str(port), "TRACKER_SMTP_SECURITY": "none"}
        settings |= {"TRACKER_SMS_URL": f"http://127.0.0.1:{port}/", "TRACKER_SMS_SECRET": SECRET}
        (thread := threading.Thread(target=drip)).start()
        tick(study := notes(channel), **{channel: replace(carriers(settings)[channel], deadline=0.2)})
        done.set()
        thread.join()
    assert len(dripped) < 500
    with study.tracker.database.reading() as connection:
        assert "in time" in connection.exec_driver_sql("SELECT cause FROM outbox WHERE state = 'waiting'").scalar()


def test_a_text_that_waits_does_not_go_to_a_number_found_wrong(notes):
    tick(study := notes("sms"))
    study.record(event("contact_attempted", TODAY, outcome="wrong_number"))
    tick(study, sms=(sent := []).append)
    assert (sent, [row["cause"] for row in rows(study)]) == ([], [f"Their number was found to be wrong on {TODAY}"])


@pytest.mark.parametrize("phone", ["+442079460000", "+13195550100 ext. 4", "+11115550100"])
def test_a_number_that_takes_no_texts_is_shown(notes, phone):
    tick(study := notes("sms", phone=phone), sms=(sent := []).append)
    assert (sent, withheld(study)) == ([], [("P1", "Their number is not a mobile number that can take texts")])


def test_after_a_refusal_the_text_goes_to_their_other_number(notes, gateway):  # noqa: F811
    gateway.statuses = [410, 202]
    study = notes("sms", phones=["+13195550101"])
    for _ in range(2):
        tick(study, **gateway.carriers)
    assert (marks(study), states(study)) == ([("+13195550100", "refused")], ["sent"])
    assert b"+13195550101" in gateway.taken[1][2]


def test_an_opt_out_on_one_record_holds_for_whoever_has_the_number_later(notes):
    study = notes("sms")
    study.record(event("address_marked", TODAY, channel="sms", address="(319) 555-0100", mark="opted_out"))
    invite(study, "P2")
    invite(study, "P3", phone="+12195550100")
    tick(study, sms=(sent := []).append)
    assert [parcel.to for parcel in sent] == ["+12195550100"]
    assert [row["cause"] for row in rows(study, ["waiting"])] == [f"Their number opted out on {TODAY}"]
    restored = event("address_marked", TODAY, channel="sms", address="+13195550100", mark="restored")
    study.record(restored | {"participant": "P2"})
    tick(study, sms=sent.append)
    assert len(sent) == 2


def test_a_bounce_marks_the_address_to_which_it_went(notes):
    tick(study := notes(), email=[].append)
    study.record(event("details_changed", TODAY, email="new@example.org"))
    outbox.decide(study.tracker, "bounce", [rows(study)[0]["event_id"]])
    assert (marks(study), states(study)) == ([("p1@example.org", "bounced")], ["undelivered"])


def test_a_fault_of_the_message_marks_nothing(notes):
    def refuse(parcel):
        raise NotSent("Too long", lasting=True)

    tick(study := notes(), email=refuse)
    assert (marks(study), states(study)) == ([], ["failed"])


def test_the_outbox_page_shows_what_is_withheld(notes):
    study = notes("sms", phone="+442079460000")
    assert "is not a mobile number" in Site(study).browser().get("/outbox").text
