"""One transaction's view of a study: for reading it, or for changing it."""

import secrets
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from functools import cached_property, partial
from itertools import chain, islice
from typing import ClassVar, TypeVar

from eventsourcing.persistence import EventStore
from sqlalchemy import Connection

from tracker.aggregates.lineage import Lineage, former_ids
from tracker.aggregates.participant import Context, Participant, Stamp
from tracker.aggregates.study import STUDY_ID, Study
from tracker.aggregates.timeline import Timeline
from tracker.application import leaps
from tracker.application.access import OPERATOR, Account
from tracker.application.damage import Unreadable, attempt, makes_sense, remains_of
from tracker.application.event_sourcing import StudyApplication
from tracker.application.process_pool import spread
from tracker.errors import Damaged, NotFound, Problem, Refused, damaged, suggestion
from tracker.events import Event, Stored
from tracker.lockstep import Steps, alone, together
from tracker.projections.engine.edition import edition
from tracker.projections.engine.evaluation import Evaluation, evaluate
from tracker.projections.views.damage import DAMAGED_KEY, Remains, stand_in
from tracker.projections.views.summary import Summary, summary_steps
from tracker.store.bulk import renew_statistics
from tracker.store.log import BATCH, Bundles, Log
from tracker.store.marks import Marks
from tracker.store.recorder import Recorder
from tracker.store.summaries import Flag, Summaries
from tracker.values import parse_code

Result = TypeVar("Result")
Work = Callable[[str, list[Event]], Result | None]
WorkInSteps = Callable[[str, list[Event]], Steps[Result | None]]
Instead = Callable[[Summary], Result | None]
"""What to give for a damaged record, from the summary that stands in for it."""


class View:
    """One consistent reading of the study, for one day."""

    _last_study: ClassVar[tuple[bytes | None, list[Stored]]] = None, []

    def __init__(
        self,
        connection: Connection,
        now: datetime,
        on: date | None = None,
        through: int | None = None,
        account: Account = OPERATOR,
    ) -> None:
        self.connection = connection
        self.account = account
        self.withheld: dict[str, str | None] = {}
        """Each participant of another site who was asked for by ID, with that site."""
        self.now = now
        self.log = Recorder(connection, through)
        self.summaries = Summaries(connection)
        self.marks = Marks(connection)
        self.study = Study(self._study_events())
        if not self.study.versions:
            raise Refused("The log holds no protocol. The database may be damaged.")
        self.today = self.study.day_at(now)
        self.day = on or self.today
        self.protocol = self.study.protocol_on(self.day)
        self.damaged: list[str] = []
        """Those whose records this view has found that it cannot read."""
        self.needs_everyone = False
        """Whether a damaged record refuses the work, as for an export, where otherwise it is passed over."""

    @cached_property
    def application(self) -> StudyApplication:
        return StudyApplication(self.log)

    @property
    def events(self) -> EventStore[str]:
        return self.application.events

    def _study_events(self) -> list[Stored]:
        """Every transaction needs them, they are large, and they seldom change."""
        key, (last_key, events) = self.log.last_hash_of(STUDY_ID), View._last_study
        if key != last_key:
            events = self.application.study().events
            View._last_study = key, events
        return events

    @cached_property
    def trusts_summaries(self) -> bool:
        """Whether this edition of the engine made them."""
        return self.marks.get("edition") == edition()

    @property
    def is_behind(self) -> bool:
        """Whether any summary has to be worked out again for today."""
        return not self.trusts_summaries or bool(self.summaries.stale(self.today))

    @property
    def about_the_past(self) -> bool:
        return self.day < self.today or self.log.through is not None

    @property
    def is_live(self) -> bool:
        """Whether it is about this moment, and so can be acted on."""
        return self.day == self.today and not self.about_the_past

    @property
    def replays(self) -> bool:
        """Whether the stored projections are of no use."""
        return self.about_the_past or not self.trusts_summaries

    def may_see(self, participant_id: str) -> bool:
        """By the site that they have now, whatever day is asked about."""
        if self.account.site is None:
            return True
        site = self.summaries.site_of(participant_id)
        return self.account.site == (site or self.summaries.site_of(Log(self.connection).survivor(participant_id)))

    def may_ask_for(self, participant_id: str) -> bool:
        """As `may_see`, for an ID that the account has named. The access log is told of a refusal."""
        if self.may_see(participant_id):
            return True
        log = Log(self.connection)
        if log.positions(participant_id):
            self.withheld[participant_id] = self.summaries.site_of(log.survivor(participant_id))
        return False

    def participant(self, participant_id: str) -> Participant:
        """The one whom the ID stands for, through any merges."""
        participant = self.record(participant_id)
        while participant.merged_into:
            participant = self.application.participant(participant.merged_into)
        return participant

    def lineage(self, participant: Participant) -> Lineage:
        return Lineage({participant.id: participant.events, **dict(self.log.replay(former_ids(participant.events)))})

    def record(self, participant_id: str) -> Participant:
        """What is recorded under this very ID. Another site's is refused in the same words as an unknown one."""
        cause = None
        with suppress(ValueError):
            name = parse_code(participant_id)
            if name != STUDY_ID and self.may_ask_for(name):
                participant = self._whole(name)
                if participant.events:
                    return participant
                cause = "had not been recorded by then" if self.log.positions(name) else None
        raise NotFound(Problem(cause or self.unknown(participant_id), field="participant", value=participant_id))

    def _whole(self, participant_id: str) -> Participant:
        try:
            return self.application.participant(participant_id)
        except Damaged:
            self._found_damaged(participant_id)
            raise

    def _found_damaged(self, participant_id: str) -> None:
        if participant_id not in self.damaged:
            self.damaged.append(participant_id)
        if self.needs_everyone:
            raise damaged(participant_id)

    def known_damaged(self) -> list[str]:
        """Those whose summaries say so, of whom the account may see."""
        found = self.summaries.with_keys([DAMAGED_KEY]).get(DAMAGED_KEY, []) if self.trusts_summaries else []
        return [who for who in found if self.may_see(who)]

    def unmarked(self) -> set[str]:
        """Those found damaged here whose summaries do not yet say so."""
        if not (self.damaged and self.trusts_summaries):
            return set()
        return set(self.damaged).difference(self.summaries.with_keys([DAMAGED_KEY]).get(DAMAGED_KEY, ()))

    def stand_in(self, participant_id: str) -> Summary:
        """The summary of one whose record is damaged."""
        return stand_in(self.remains(participant_id), self.day)

    def remains(self, participant_id: str) -> Remains:
        """What is still known of one whose record is damaged."""
        return remains_of(self.log, participant_id, self.protocol, self.day)

    def unknown(self, participant_id: str) -> str:
        """An account with a site gets no hint. The ID may be right, and another site's, which it must not learn."""
        if self.account.site is not None:
            return "is not enrolled in this study at your site"
        others = [other for other in self.summaries.participants() if other != participant_id]
        hint = suggestion(participant_id, others)
        return f"is not enrolled in this study{hint if 'did you mean' in hint else ''}"

    def evaluate(self, participant_id: str, events: Sequence[Event]) -> Evaluation | None:
        try:
            return evaluate(self.protocol, participant_id, events, self.day)
        except Exception:
            if makes_sense(participant_id, events, self.protocol.zones):
                raise
            self._found_damaged(participant_id)
            raise damaged(participant_id) from None

    def enrolled(self, participant_id: str) -> Evaluation:
        participant = self.participant(participant_id)
        if (scope := self.evaluate(participant.id, participant.events)) is None:
            raise NotFound(Problem(f"was not enrolled by {self.day}", field="participant", value=participant_id))
        return scope

    def histories(self, participants: Collection[str] | None = None) -> Iterator[tuple[str, list[Event]]]:
        """The events of those of these participants, or of all, whom the account may see."""
        return self.readable(self._visible(participants))

    def readable(self, participants: Collection[str] | None = None) -> Iterator[tuple[str, list[Event]]]:
        """As `histories`, at every site. Like all that reads many records, it passes over the damaged."""
        return self._in_turn(lambda participant_id, events: (participant_id, events), participants)

    def everywhere(self, participants: Collection[str] | None = None) -> Iterator[Evaluation]:
        """As `evaluations`, at every site."""
        return self._in_turn(self.evaluate, participants)

    def _in_turn(self, work: Work[Result], participants: Collection[str] | None) -> Iterator[Result]:
        bundles = chain.from_iterable(self.log.bundles(participants))
        in_steps = partial(_in_one_step, work)
        return self._sound((alone(attempt(in_steps, *each, self.protocol.zones)) for each in bundles), None)

    def _sound(
        self, results: Iterator[Result | Unreadable | None], instead: Instead[Result] | None
    ) -> Iterator[Result]:
        for result in results:
            if isinstance(result, Unreadable):
                self._found_damaged(result.participant)
                result = instead(self.stand_in(result.participant)) if instead else None
            if result is not None:
                yield result

    def _visible(self, participants: Collection[str] | None) -> Collection[str] | None:
        if self.account.site is None:
            return participants
        if participants is None:
            return self.summaries.participants(self.account.site)
        return self.summaries.at_site(self.account.site, participants)

    def each(
        self, work: Work[Result], participants: Collection[str] | None = None, instead: Instead[Result] | None = None
    ) -> Iterator[Result]:
        """What `work` gives for each of `histories`, but for `None`. It may run in another process; see `spread`."""
        return self.each_in_steps(partial(_in_one_step, work), participants, instead)

    def each_in_steps(
        self,
        work: WorkInSteps[Result],
        participants: Collection[str] | None = None,
        instead: Instead[Result] | None = None,
    ) -> Iterator[Result]:
        """As `each`, for work that is long enough to gain from `lockstep`."""
        return self._each(work, self._visible(participants), instead)

    def _each(
        self, work: WorkInSteps[Result], participants: Collection[str] | None, instead: Instead[Result] | None
    ) -> Iterator[Result]:
        zones = self.protocol.zones

        def on_batch(batch: Bundles) -> list[Result | Unreadable]:
            results = together(attempt(work, participant_id, bundle, zones) for participant_id, bundle in batch)
            return [result for result in results if result is not None]

        return self._sound(chain.from_iterable(spread(on_batch, self.log.bundles(participants))), instead)

    def each_summarised(
        self, work: Callable[[Summary], Result | None], participants: Collection[str] | None = None
    ) -> Iterator[Result]:
        """As `each`, for fresh summaries. A damaged record's is the one that stands in for it."""
        return self._each_summarised(work, self._visible(participants))

    def _each_summarised(
        self, work: Callable[[Summary], Result | None], participants: Collection[str] | None
    ) -> Iterator[Result]:
        study, day = self.study, self.day

        def summarised(participant_id: str, events: list[Event]) -> Steps[Result | None]:
            summary = yield from summary_steps_of(study, participant_id, events, day)
            return work(summary)

        return self._each(summarised, participants, work)

    def each_evaluated(
        self,
        work: Callable[[Evaluation], Result | None],
        participants: Collection[str] | None = None,
        site: str | None = None,
        instead: Instead[Result] | None = None,
    ) -> Iterator[Result]:
        """As `each`, for `evaluations`."""

        def evaluated(participant_id: str, events: list[Event]) -> Steps[Result | None]:
            scope = self._at(site, participant_id, events)
            yield
            return None if scope is None else work(scope)

        def at_site(summary: Summary) -> Result | None:
            return instead(summary) if instead and site in (None, summary.site) else None

        return self.each_in_steps(evaluated, participants, at_site)

    def _at(self, site: str | None, participant_id: str, events: Sequence[Event]) -> Evaluation | None:
        scope = self.evaluate(participant_id, events)
        return scope if scope is not None and site in (None, scope.facts.details.get("site")) else None

    def evaluations(self, participants: Collection[str] | None = None, site: str | None = None) -> Iterator[Evaluation]:
        """Of these participants or of all, in order of ID, leaving out those not enrolled by the day."""
        return self._in_turn(partial(self._at, site), self._visible(participants))

    def candidates(self, flag: Flag) -> list[str] | None:
        """Those whose summary has the flag or is stale; about the past, `None` for everyone."""
        return None if self.replays else self.summaries.flagged(flag, self.day) + self.summaries.stale(self.day)

    def summary(self, participant_id: str, events: Sequence[Event]) -> Summary:
        return summary_of(self.study, participant_id, events, self.day)


def _in_one_step(work: Work[Result], participant_id: str, events: list[Event]) -> Steps[Result | None]:
    yield
    return work(participant_id, events)


def summary_of(study: Study, participant_id: str, events: Sequence[Event], day: date) -> Summary:
    return alone(summary_steps_of(study, participant_id, events, day))


def summary_steps_of(study: Study, participant_id: str, events: Sequence[Event], day: date) -> Steps[Summary]:
    protocol = study.protocol_on(day)
    timeline = Timeline(participant_id, events, protocol.zones)
    yield
    return (yield from summary_steps(protocol, timeline, day, study.next_amendment(day)))


class Change(View):
    """A view that holds the write lock. Its events and their projections are committed together, or not at all."""

    def __init__(self, connection: Connection, now: datetime, user: str, account: Account = OPERATOR) -> None:
        # Strictly later than the last, even if the clock is not, so that a `known_at` never gains an event.
        timestamp = max(now.astimezone(UTC), Log(connection).head().recorded_at + timedelta(microseconds=1))
        super().__init__(connection, now, account=account)
        self.stamp = Stamp(timestamp, user, self.today, clock=now)
        self.leap: leaps.Leap | None = None

    def heed_leap(self) -> None:
        """After a leap of the clock it records no event. Logins and accounts go on, so that an admin can confirm it."""
        self.leap = leaps.leap_of(self.log, self.now)
        self.log.refusal = self.leap.refusal() if self.leap else None

    def must_trust_clock(self) -> None:
        """For what is stored with a time, and is no event."""
        if self.leap:
            raise self.leap.refusal()

    def rebuild(self) -> int:
        """Makes every summary again, from the log alone."""
        self.summaries.clear()
        self.marks.set("edition", edition())
        self.trusts_summaries = True
        events = self.log.head().position
        renew_statistics(self.connection, events)  # The log may be new, as in a restore.
        count = self._summarise(None)
        renew_statistics(self.connection, events)
        return count

    def salts(self, participants: Collection[str]) -> dict[str, bytes]:
        """Each participant's salt, made now for any who has none."""
        known = self.log.salts(participants)
        new = {participant: secrets.token_bytes(16) for participant in participants if participant not in known}
        self.log.add_salts(new)
        return known | new

    @property
    def application(self) -> StudyApplication:
        # Not kept, since it refers back to this, and a cycle would hold the transaction's memory past its end.
        return StudyApplication(
            self.log, self.salts, lambda each: summary_steps_of(self.study, each.id, each.events, self.day)
        )

    @property
    def context(self) -> Context:
        """For the commands of a participant."""
        return Context.of(self.stamp, self.protocol)

    def save(self, participant: Participant | Study) -> None:
        """Either kind of aggregate."""
        self.application.save(participant)

    def save_study(self) -> None:
        self.save(self.study)

    def refresh(self, participants: Collection[str] | None = None) -> int:
        """Works these summaries out again, and counts them: by default, those that time has made stale."""
        return self._summarise(self.summaries.stale(self.today) if participants is None else participants)

    def mark_damaged(self) -> None:
        """Takes those whom it has found damaged off the call list, and shows them as faults."""
        unmarked = self.unmarked()
        if unmarked:
            self.refresh(unmarked)

    def _summarise(self, participants: Collection[str] | None) -> int:
        fresh, count = self._each_summarised(lambda summary: summary, participants), 0
        while batch := list(islice(fresh, BATCH)):
            self.summaries.save(batch)
            count += len(batch)
        return count
