"""A study lives through random steps. Its projections equal a replay, and what was known at a moment stays known."""

import os
from contextlib import suppress
from datetime import timedelta

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.projections import schedules
from tests.projections.histories import ENROLMENTS, rows_on
from tests.support import Clock
from tracker.application import queries
from tracker.application.audit import amendments, erasure, merges, verification
from tracker.application.audit.history import history
from tracker.application.reminders import issuance
from tracker.application.tracker import NOW, Clocks
from tracker.errors import Refused
from tracker.projections.reminders import due_now
from tracker.reminders.messages import compose

PEOPLE = ("P1", "P2")
WHO = st.sampled_from(PEOPLE)
LATE = st.sampled_from([0, 0, 1, 9, 40])
SETTINGS = st.sampled_from([{"attempt_limit": "1"}, {"study_end": "2016-05-10"}, {"study_end": "2030-01-01"}])


def lists(tracker, clocks):
    calls = queries.call_list(tracker, clocks)
    tasks, booked = (query(tracker, clocks).rows for query in (queries.task_list, queries.appointments))
    return {"today": calls.rows, "alerts": calls.alerts, "tasks": tasks, "appointments": booked}


def answers(tracker, clocks):
    found = lists(tracker, clocks) | {"show": queries.statuses(tracker, None, clocks).rows}
    return found | {"history": [row for who in PEOPLE for row in history(tracker, who, clocks).rows]}


class Life(RuleBasedStateMachine):
    protocol, enrolments = "most", ENROLMENTS

    def __init__(self, start):
        super().__init__()
        self.study = start(self.protocol, clock=Clock("2016-05-02"))
        self.tracker, self.clock = self.study.tracker, self.study.clock
        self.asked, self.erased, self.effects = [], set(), {}
        self.ids = list(PEOPLE)

    def day(self, ahead=0):
        with self.tracker.reading() as view:
            return view.today + timedelta(ahead)

    def attempt(self, who, *rows):
        with suppress(Refused):
            self.study.record(*({**row, "participant": who} for row in rows))

    def an_event(self, data, who):
        return data.draw(st.sampled_from(history(self.tracker, who).rows[::-1]))

    def rows_on(self, who, day):
        return rows_on(day)

    @initialize(data=st.data())
    def enrol(self, data):
        self.study.record(*({**data.draw(self.enrolments), "participant": who} for who in PEOPLE))

    @rule(data=st.data(), who=WHO, lateness=st.lists(LATE, min_size=1, max_size=3))
    def record(self, data, who, lateness):
        self.attempt(who, *(data.draw(self.rows_on(who, self.day(-late))) for late in lateness))

    @rule(data=st.data(), who=WHO, late=LATE)
    def correct(self, data, who, late):
        target = self.an_event(data, who)
        others = {"answers": {"pacemaker": "yes"}, "outcome": "refused", "birth_date": "1930-01-01", "visit": "168m"}
        options = [{key: value} for key, value in others.items() if key in target]
        changes = data.draw(st.sampled_from([*options, {"date": self.day(-late).isoformat()}]))
        self.attempt(who, {"type": "event_corrected", "event": target["event_id"], "changes": changes, "reason": "a"})

    @rule(data=st.data(), who=WHO)
    def retract(self, data, who):
        self.attempt(who, {"type": "event_retracted", "event": self.an_event(data, who)["event_id"], "reason": "a"})

    @rule(given=SETTINGS, ahead=st.sampled_from([0, -20, -1, 1, 10]))
    def amend(self, given, ahead):
        amendments.amend(self.tracker, None, given, "Amendment", self.day(ahead))

    @precondition(lambda self: len(self.asked) > 3 and not self.erased)
    @rule(who=WHO)
    def erase(self, who):
        erased = erasure.erase(self.tracker, who, "They asked").participant
        self.erased = {each for each in self.ids if self.survivor(each) == erased}

    def survivor(self, who):
        with self.tracker.reading() as view:
            return view.participant(who).id

    def disposition(self, who):
        return [row["disposition"] for row in queries.statuses(self.tracker, [who]).rows]

    @precondition(lambda self: len(self.asked) > 2)
    @rule(who=WHO, mends=st.booleans())
    def merge(self, who, mends):
        """Into the other, or into an unused ID. Later steps go on using the old IDs."""
        source, other = self.survivor(who), self.survivor(PEOPLE[who == PEOPLE[0]])
        into = f"N{len(self.ids)}" if mends or other == source else other
        if not self.erased.isdisjoint([source, into]) or not self.disposition(source):
            return
        before = self.disposition(source) + (self.disposition(into) if into == other else [])
        merges.merge(self.tracker, source, into, "One person")
        self.ids += [] if into == other else [into]
        (after,) = self.disposition(who)
        assert after == next((each for each in ("died", "withdrawn") if each in before), after)
        assert source not in [row["participant"] for row in queries.statuses(self.tracker).rows]

    @rule()
    def rebuild(self):
        assert verification.rebuild(self.tracker) == len(set(map(self.survivor, PEOPLE)))

    @rule(hours=st.sampled_from([12, 24, 72, 24 * 14, 24 * 45, 24 * 700]))
    def let_days_pass(self, hours):
        self.clock.advance(hours=hours)

    @invariant()
    def projections_equal_a_replay_and_the_past_stands(self):
        self.clock.advance(seconds=1)
        known = Clocks(None, self.clock.now)
        replayed = answers(self.tracker, known)
        assert lists(self.tracker, NOW).items() <= replayed.items()
        assert verification.verify(self.tracker).broken is None
        for row in self.kept(replayed)["history"]:
            effect = row["changed_on"], row["changed"], row.get("replaced")
            assert self.effects.setdefault(row["event_id"], effect) == effect
        self.asked.append((known, replayed))
        self.clock.advance(seconds=1)

    def kept(self, found):
        return {name: [row for row in rows if row["participant"] not in self.erased] for name, rows in found.items()}

    def ask_again(self, clocks, then):
        assert self.kept(answers(self.tracker, clocks)) == self.kept(then)

    @rule(ahead=st.sampled_from([-30, -1, 1, 30]))
    def ask_about_another_day(self, ahead):
        clocks = Clocks(self.day(ahead), self.clock.now)
        self.asked.append((clocks, found := answers(self.tracker, clocks)))
        assert lists(self.tracker, Clocks(clocks.on)).items() <= found.items()

    def teardown(self):
        for clocks, then in self.asked:
            self.ask_again(clocks, then)
        self.tracker.database.close()


class ScheduledLife(Life):
    """With tracks, series, lapses, calls to a contact, and messages that need no appointment."""

    protocol, enrolments = schedules.PROTOCOL, schedules.ENROLMENTS

    def rows_on(self, who, day):
        return schedules.rows_on(day, [visit["visit"] for visit in self.study.status(None, who)["visits"]])

    @rule()
    def sweep(self):
        """The stored flags must find all that a replay finds, and nothing is issued twice."""
        with self.tracker.reading() as view:
            due = [
                (scope["participant"], each.reminder.kind) for scope in view.evaluations() for each in due_now(scope)
            ]
        swept = issuance.issue_reminders(self.tracker, compose)
        assert ([(row["participant"], row["kind"]) for row in swept.issued], swept.faults) == (due, [])
        assert issuance.issue_reminders(self.tracker, compose).issued == []


class MergedLife(ScheduledLife):
    """Chance may leave a life without a merge, so this one has both kinds at set steps."""

    @invariant()
    def merge_in_mid_life(self):
        if len(self.asked) in (7, 11):
            self.merge("P1", mends=len(self.asked) == 11)


@pytest.mark.parametrize("life", [Life, ScheduledLife, MergedLife])
@pytest.mark.slow
def test_projections_equal_a_replay_and_no_answer_about_the_past_changes(start, life):
    lives = 3 * int(os.environ.get("TRACKER_FUZZ_SCALE", "1"))
    # Shrinking would take minutes, and a life is short enough to read as it is.
    brief = settings(max_examples=lives, stateful_step_count=16, phases=[Phase.generate])
    run_state_machine_as_test(lambda: life(start), settings=brief)
