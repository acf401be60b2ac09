import pytest

from tests.application.exports.conftest import PROTOCOL, move, rows, statuses
from tests.studies.most.rows import booked, interview
from tests.support import Clock, on
from tracker.application.audit import erasure
from tracker.application.protocols import new_study
from tracker.errors import Refused
from tracker.protocol.loader import load
from tracker.reminders.sweep import sweep

ERASURE = {"participant": "007", "type": "participant_erased", "date": "2026-06-02", "reason": "Asked"}


def test_events_move_with_their_revisions_and_authors(small, start_on_each):
    new = start_on_each(PROTOCOL)
    new.tracker.user = "someone else"
    assert move(small, new).recorded == 11
    assert statuses(new.tracker) == statuses(small.tracker)
    assert rows(new.tracker, "participants")[0]["position"] == 3
    assert {row["by"] for row in rows(new.tracker, "events")} == {"Kim", "tester"}
    assert (move(small, new).recorded, move(small, small).recorded) == (0, 0)


def test_the_erased_arrive_erased(small, start_on_each):
    erasure.erase(small.tracker, "007", "Asked")
    move(small, new := start_on_each(PROTOCOL))
    assert statuses(new.tracker) == statuses(small.tracker)
    assert new.status(participant="007")["erased"] and new.status(participant="007")["recontact"] is None
    assert move(small, new).recorded == 0


def test_an_import_erases_nobody(small):
    with pytest.raises(Refused, match="an import erases nobody"):
        small.load(ERASURE)
    assert small.status(participant="007")["name"] == "Secret Secretson"


def test_an_erased_arrival_stores_no_identifier(start):
    new = start(PROTOCOL)
    new.load(ERASURE, {"participant": "007", "type": "enrolled", "date": "2026-06-01", "first_name": "Secret"})
    assert "Secret" not in str(rows(new.tracker, "events", identifiers=True))
    assert new.status(participant="007")["erased"]


def test_an_erasure_alone_or_undone_and_a_stand_in_without_one_are_refused(start):
    new, enrolled = start(PROTOCOL), {"participant": "007", "type": "enrolled", "date": "2026-06-01"}
    undo = {"participant": "007", "type": "event_retracted", "event": "gone", "reason": "No"}
    for given, cause in [
        ([ERASURE], "none of the participant's other rows"),
        ([enrolled, ERASURE | {"event_id": "gone"}, undo], "nothing more can be recorded"),
        ([enrolled | {"phone": "[erased]"}], "not a phone number"),
    ]:
        with pytest.raises(Refused, match=cause):
            new.load(*given)


@pytest.mark.parametrize("name", ["most", "halt-c", "markvcid", "life", "worms"])
@pytest.mark.slow
def test_every_shipped_example_moves(start, name):
    source, clock = new_study.find_protocol(name), Clock("2060-01-01")
    old, new = start(name, clock=clock), start(name, clock=clock)
    examples = [x for x in load(source.text).protocol.document.examples.values() if "refused" not in x.expect]
    old.record(
        *(
            row | {"participant": f"P{n}"} | {key: f"{n}-{row[key]}" for key in ("event_id", "event") if key in row}
            for n, example in enumerate(examples)
            for row in example.events
        )
    )
    erasure.erase(old.tracker, "P1", "Asked")
    move(old, new)
    for day in (None, examples[0].on, examples[-1].on):
        assert statuses(new.tracker, on(day)) == statuses(old.tracker, on(day))
    assert len(rows(new.tracker, "participants")) == len(examples)


def test_issued_reminders_are_not_issued_again(start):
    old, new = start(clock=Clock("2016-05-18")), start(clock=Clock("2016-05-18"))
    old.enrol(address="1 Example Road", email="p1@example.org")
    old.record(interview(), booked("2016-05-31T09:30"))
    sweep(old.tracker)
    move(old, new)
    sweep(new.tracker)
    texts = [[row["text"] for row in rows(s.tracker, "events", identifiers=True) if "text" in row] for s in (old, new)]
    assert texts[0] and texts[0] == texts[1]
    assert {row["text"] for row in rows(old.tracker, "events") if "text" in row} == {"[erased]"}
