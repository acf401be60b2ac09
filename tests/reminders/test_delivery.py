"""The tick: what goes out, when, and how often."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta

import pytest

from tests.reminders.conftest import events, invite, rows, states, tick
from tests.studies.most.rows import became, booked, event
from tracker.application.audit import backups, erasure
from tracker.application.reminders import issuance, outbox
from tracker.application.reminders.delivery import BACK_OFF, LEASE, MOST_OUTAGES, NotSent
from tracker.application.tracker import Tracker
from tracker.application.workbench import call_queue
from tracker.reminders.messages import compose
from tracker.reminders.service import Service

TODAY = "2016-06-05"


def test_with_nothing_set_up_it_waits_and_later_goes_to_the_address_of_the_day(notes):
    tick(study := notes())
    assert [(row["state"], row["cause"]) for row in rows(study)] == [("waiting", "Nothing is set up to send e-mail")]
    study.record(event("details_changed", TODAY, email="new@example.org"))
    sent = []
    tick(study, email=sent.append)
    tick(study, email=sent.append)
    assert [parcel.to for parcel in sent] == ["new@example.org"]
    assert states(study) == ["sent"]


def test_an_imported_reminder_is_not_sent(notes):
    study = notes()
    study.load(event("reminder_issued", TODAY, kind="note", visit="v1", appointment="2016-06-07T14:15"))
    tick(study)
    assert states(study) == []


@pytest.mark.parametrize(
    ("news", "state"),
    [
        (became("died", TODAY), "cancelled"),
        (became("withdrawn", TODAY), "cancelled"),
        (became("paused", TODAY), "waiting"),
        (event("consent_changed", TODAY, scope="contact", granted="no"), "cancelled"),
        (event("visit_cancelled", TODAY, visit="v1"), "cancelled"),
        (event("visit_completed", TODAY, visit="v1"), "cancelled"),
        (booked("2016-06-20T09:00", TODAY, "v1"), "cancelled"),
        (event("details_changed", TODAY, clear=["email"]), "waiting"),
        ("retract", "cancelled"),
        ("erase", "cancelled"),
    ],
)
def test_news_stops_it(notes, news, state):
    tick(study := notes())
    if news == "erase":
        erasure.erase(study.tracker, "P1", "asked")
        assert states(study) == [state]
    elif news == "retract":
        study.record(event("event_retracted", TODAY, event=rows(study)[0]["event_id"], reason="a mistake"))
        study.clock.advance(days=3)  # Else it is due again.
    else:
        study.record(news)
    sent = []
    tick(study, email=sent.append)
    assert (sent, states(study)) == ([], [state])


def test_news_in_the_middle_of_a_round_stops_the_next_message(notes):
    invite(study := notes(), "P2")
    sent = []

    def carrier(parcel):
        sent.append(parcel.to)
        study.record(became("died", TODAY) | {"participant": "P2"})  # It could not, were the lock held.

    tick(study, email=carrier)
    assert sent == ["p1@example.org"]


def test_it_waits_for_their_morning_and_never_follows_the_appointment(notes):
    study, sent = notes(timezone="Pacific/Honolulu"), []
    tick(study, email=sent.append)
    assert sent == []
    study.clock.set("2016-06-05T19:00")
    tick(study, email=sent.append)
    assert len(sent) == 1
    (late := notes()).clock.set("2016-06-07T19:15")
    tick(late, email=sent.append)
    assert (len(sent), states(late)) == (1, ["cancelled"])


@pytest.mark.parametrize(("language", "text"), [("es", "Hasta"), ("ES-mx", "Hasta"), ("fr", "See"), (None, "See")])
def test_it_is_worded_in_their_language(notes, language, text):
    sent = []
    tick(notes("sms", language=language), sms=sent.append)
    assert sent[0].text.startswith(text)


def test_failures_back_off_and_then_wait_for_a_coordinator(notes):
    study, tries = notes(), []

    def down(parcel):
        tries.append(parcel.id)
        raise NotSent("Down")

    tick(study, email=down)
    for done, wait in enumerate(BACK_OFF, 1):
        study.clock.now += wait - timedelta(seconds=1)
        tick(study, email=down)
        assert len(tries) == done
        study.clock.advance(seconds=1)
        tick(study, email=down)
    assert (len(tries), states(study)) == (5, ["failed"])
    outbox.decide(study.tracker, "retry", tries)
    tick(study, email=lambda parcel: tries.append(parcel.id))
    assert (len(set(tries)), states(study)) == (1, ["sent"])


def test_one_bad_row_holds_up_nobody_and_is_not_quoted(notes, caplog):
    invite(study := notes(), "P2")

    def carrier(parcel):
        if parcel.to.startswith("p1"):
            raise ValueError(parcel.to)

    tick(study, email=carrier)
    assert states(study) == ["failed", "sent"]
    assert "example.org" not in str(rows(study)) + caplog.text


def test_an_outage_ends_the_round(notes):
    study = notes()
    for number in range(2, 6):
        invite(study, f"P{number}")

    def down(parcel):
        raise NotSent("Down", outage=True)

    tick(study, email=down)
    assert sum(row["tries"] for row in rows(study)) == MOST_OUTAGES


def test_a_killed_senders_message_goes_again_when_its_lease_ends(notes, start_on_each):
    study, sent = notes(start=start_on_each), []

    def killed(parcel):
        sent.append(parcel)
        raise SystemExit

    with pytest.raises(SystemExit):
        tick(study, email=killed)
    tick(study, email=sent.append)
    assert (len(sent), states(study)) == (1, ["sending"])
    study.clock.now += LEASE
    tick(study, email=sent.append)
    assert [parcel.id for parcel in sent] == [issued.event_id for issued in events(study, "reminder_issued")] * 2


def test_several_servers_send_each_once(notes, start_on_each):
    study, sent = notes(start=start_on_each), []
    for number in range(2, 9):
        invite(study, f"P{number}")

    def serve(_):
        with Tracker(study.location, study.clock) as tracker:
            (service := Service(tracker, {})).carriers = {"email": sent.append}
            service.tick()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(serve, range(4)))
    assert sorted(parcel.to for parcel in sent) == [f"p{number}@example.org" for number in range(1, 9)]


def test_a_restore_holds_what_waited_and_what_the_first_sweep_issues(notes, tmp_path):
    tick(study := notes())
    invite(study, "P2")
    backups.backup(study.tracker, tmp_path / "backup")
    study.tracker.database.close()
    study.tracker, sent = Tracker(str(tmp_path / "restored.db"), study.clock), []
    backups.restore(study.tracker, tmp_path / "backup")
    tick(study, email=sent.append)
    assert (sent, states(study)) == ([], ["held", "held"])
    first, second = (row["event_id"] for row in rows(study))
    outbox.decide(study.tracker, "release", [first])
    outbox.decide(study.tracker, "drop", [second])
    invite(study, "P3")
    tick(study, email=sent.append)
    assert sorted(parcel.to for parcel in sent) == ["p1@example.org", "p3@example.org"]


def test_an_idle_tick_takes_no_write_lock_and_a_new_day_refreshes(lettered, monkeypatch, caplog):
    with monkeypatch.context() as patch:
        patch.setattr(lettered.tracker.database, "locked", None)
        tick(lettered, email=print)
    assert caplog.text == ""
    lettered.clock.set("2016-06-20")
    with lettered.tracker.reading() as view:
        assert view.summaries.stale(view.today) == ["P1"]
    tick(lettered)
    with lettered.tracker.reading() as view:
        assert view.summaries.stale(view.today) == []


def test_health_follows_the_sweep_and_the_database(notes, monkeypatch, caplog):
    service = Service((study := notes()).tracker, {})

    def broken(*_):
        raise RuntimeError("Zoë")

    study.clock.advance(minutes=11)
    with monkeypatch.context() as patch:
        patch.setattr(study.tracker.database, "locked", broken)
        service.tick()
    assert service.stalled() == "the sweep has stalled"
    assert "RuntimeError" in caplog.text and "Zoë" not in caplog.text
    service.tick()
    assert service.stalled() is None
    with study.tracker.database.writing() as connection:
        connection.exec_driver_sql("DROP TABLE identifiers")
    assert service.stalled() == "the database cannot be read"


def between_transactions(study, monkeypatch, then):
    """Runs `then` after each write, as a caller who was waiting for the lock would."""
    writing = study.tracker.writing

    @contextmanager
    def followed(wait=True):
        with writing(wait) as change:
            yield change
        with monkeypatch.context() as patch:
            patch.setattr(study.tracker, "writing", writing)
            then()

    monkeypatch.setattr(study.tracker, "writing", followed)


def test_a_long_sweep_lets_others_write_and_heeds_a_death_that_they_record(notes, monkeypatch):
    study = notes()
    for participant in ("P2", "P3"):
        invite(study, participant)

    def once_one_is_issued():
        if events(study, "reminder_issued") and not events(study, "disposition_changed", "P2"):
            study.record(
                {"participant": "P2", "type": "disposition_changed", "disposition": "died", "date": "2016-06-05"}
            )

    monkeypatch.setattr(issuance, "AT_ONCE", 1)
    between_transactions(study, monkeypatch, once_one_is_issued)
    assert [row["participant"] for row in issuance.keep_up(study.tracker, compose).issued] == ["P1", "P3"]
    assert events(study, "reminder_issued", "P2") == []


@pytest.mark.parametrize(
    ("work", "expected"),
    [
        (lambda tracker: issuance.keep_up(tracker, compose), [1, 0]),
        (lambda tracker: issuance.issue_reminders(tracker, compose), [1, 0, 0]),
        (call_queue.claim_next, [1, 0, 0]),
    ],
    ids=["serve", "remind", "call next"],
)
def test_a_new_day_s_summaries_are_stored_some_at_a_time(notes, monkeypatch, work, expected):
    study, left = notes(), []
    for participant in ("P2", "P3"):
        invite(study, participant)

    def count_stale():
        with study.tracker.reading() as view:
            left.append(len(view.summaries.stale(view.today)))

    study.clock.set("2016-06-20")
    monkeypatch.setattr("tracker.application.tracker.REFRESHED_AT_ONCE", 2)
    between_transactions(study, monkeypatch, count_stale)
    work(study.tracker)
    assert left == expected


def test_a_fault_that_shows_only_under_the_lock_is_reported(notes):
    study, wordings = notes(), []

    def failing_the_second_time(*about):
        wordings.append(compose(*about))
        if wordings[1:]:
            raise ValueError("no such name")
        return wordings[0]

    sweep = issuance.keep_up(study.tracker, failing_the_second_time)
    assert sweep.issued == [] and events(study, "reminder_issued") == []
    assert sweep.faults == ["participant P1: a reminder's rule failed, so none was issued: no such name"]
