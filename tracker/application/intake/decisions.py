"""Decides what one participant's rows come to: events, refusals and warnings. It does no I/O."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import PurePath
from typing import Any, NamedTuple

from tracker import events as e
from tracker.aggregates import consistency, erased_rows, lineage
from tracker.aggregates.entries import news_since
from tracker.aggregates.orphans import orphans
from tracker.aggregates.participant import Participant, Stamp
from tracker.aggregates.row_parser import TYPES, Draft, RowParser
from tracker.aggregates.study import Study
from tracker.aggregates.timeline import Timeline
from tracker.application.access import OPERATOR, Account, must_allow_entry, must_keep_the_arm
from tracker.application.diary import MOVERS, NewBooking, new_bookings
from tracker.application.intake import detail_checks
from tracker.application.intake.assignee_checks import unfit_assignees
from tracker.application.intake.event_ids import EventIds, stated_id
from tracker.application.intake.recording_order import Parsed as Parsed
from tracker.application.intake.recording_order import in_recording_order
from tracker.application.intake.roster_news import RosterNews
from tracker.application.masks import Mask
from tracker.application.workbench.colleagues import Colleague
from tracker.dates import parse_day
from tracker.errors import Forbidden, Problem, Refused
from tracker.lockstep import Steps, alone
from tracker.projections.certifications import Register
from tracker.projections.review import review
from tracker.projections.views.summary import Summary, summary_steps
from tracker.protocol.visit_codes import occurrence
from tracker.rows import Row

NOT_ENROLLED = consistency.NOT_ENROLLED
SEEN = "@seen"
"""A row's key for how many events the participant had when it was decided on. With news since, it is refused."""
OVERTAKEN = "more has been recorded about them since this page was drawn; read it again, and then decide"
PlainEntry = tuple[Any, ...]


@dataclass
class Decision:
    entries: list[PlainEntry] = field(default_factory=list)
    """Each an `Entry`, as a plain tuple, which passes between processes far faster."""
    summaries: list[Summary] = field(default_factory=list)
    skipped: int = 0
    enrolled: list[str] = field(default_factory=list)
    given_ids: list[tuple[str, Problem]] = field(default_factory=list)
    """The new events that name their own `event_id`, each with what to say if another participant has it."""
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    prompts: list[Problem] = field(default_factory=list)
    bookings: list[NewBooking] = field(default_factory=list)
    """Those that have yet to be compared with other participants'."""

    def add(self, other: "Decision") -> None:
        for name, value in vars(other).items():
            vars(self)[name] += value


class Former(NamedTuple):
    """A record that was merged into the participant's. Old files still hold its rows."""

    id: str
    events: list[e.Event]
    salt: bytes


@cache
def _file_name(path: str | None) -> str | None:
    return path and PurePath(path).name.encode(errors="replace").decode()


class Decider:
    """With `by_content`, a row without an `event_id` is known by what it says, so importing it again adds nothing."""

    def __init__(
        self,
        study: Study,
        stamp: Stamp,
        by_content: bool,
        account: Account = OPERATOR,
        mask: Mask | None = None,
        staff: Sequence[Colleague] | None = None,
        reason: str | None = None,
        tracked_from: date | None = None,
    ) -> None:
        self.staff = staff
        """Those who can be assigned work. Without them, no assignee is checked."""
        self.study = study
        self.mask = mask or Mask()
        self.account = account
        self.stamp = stamp
        self.by_content = by_content
        self.protocol = study.protocol_on(stamp.today)
        self.parsers = {version.event_id: RowParser(version.protocol) for version in study.versions}
        self.parser = self._parser_on(stamp.today)
        self.register = Register(study)
        self.reason = reason
        """Unless it is `None`, a change of birth date needs a note, and this is the note of those that have none."""
        self.tracked_from = tracked_from
        """For those who are enrolled under an earlier day."""
        to_come = [v.start for v in study.versions if v.start and v.start > stamp.today]
        in_force = {study.version_on(day).event_id: study.version_on(day) for day in [stamp.today, *to_come]}
        self.amended = [version for version in in_force.values() if version.start]
        """The amendments that are in force, or will be."""

    def decide(
        self, participant: Participant, rows: list[Row], salt: bytes, formers: Sequence[Former] = ()
    ) -> Decision:
        return alone(self.decision_steps(participant, rows, salt, formers))

    def decision_steps(
        self, participant: Participant, rows: list[Row], salt: bytes, formers: Sequence[Former]
    ) -> Steps[Decision]:
        if self.by_content and not participant.erased and (erasures := erased_rows.erasures(rows)):
            return (yield from self._arriving_erased(participant, rows, erasures, salt))
        return (yield from _Deciding(self, participant, salt, formers).decide(rows))

    def _arriving_erased(
        self, participant: Participant, rows: list[Row], erasures: list[Row], salt: bytes
    ) -> Steps[Decision]:
        """Only someone new to the study, so that no import erases anyone. Their one erasure is recorded last."""
        last = erasures[0]
        if participant.events:
            problem = erased_rows.ALREADY_HERE._replace(file=last.file, row=last.number, participant=participant.id)
            return Decision(problems=[problem])
        lenient = copy(self)
        lenient.parsers = {key: erased_rows.ErasedRowParser(parser.protocol) for key, parser in self.parsers.items()}
        lenient.parser = lenient._parser_on(self.stamp.today)
        deciding = _Deciding(lenient, participant, salt)
        deciding.decision.skipped = len(erasures) - 1
        return (yield from deciding.decide([*(row for row in rows if row not in erasures), last]))

    def summary_steps(self, participant: Participant) -> Steps[Summary]:
        today = self.stamp.today
        return summary_steps(
            self.protocol, participant.timeline(self.protocol.zones), today, self.study.next_amendment(today)
        )

    def objections(self, event: e.Event) -> Iterator[Problem]:
        """Warnings that come from the study's own history."""
        if self.register.histories:
            yield from self.register.objections(event)
        for version in self.amended:
            for name in orphans(event, version.protocol):
                yield Problem(f"kept, but the protocol in force from {version.start} has no place for {name}")

    def _parser_on(self, day: date) -> RowParser:
        return self.parsers[self.study.version_on(day).event_id]

    def parse(self, row: Row) -> tuple[Draft, RowParser]:
        """A row may fit the protocol of its own day, or the one in force now."""
        if len(self.parsers) > 1:
            try:
                parser = self._parser_on(parse_day(str(row.fields.get("date") or row.fields.get("at"))[:10]))
                return parser.parse(row.fields, row.flat), parser
            except (ValueError, Refused):
                pass
        return self.parser.parse(row.fields, row.flat), self.parser


class _Deciding:
    def __init__(self, decider: Decider, participant: Participant, salt: bytes, formers: Sequence[Former] = ()) -> None:
        self.decider = decider
        self.participant = participant
        self.ids = EventIds(decider, participant, salt, is_merged=bool(formers or participant.merged_into))
        self.decision = Decision()
        self.touched: dict[str, Row] = {}
        """The row behind each event that is new, or newly corrected."""
        self.refused: list[Row] = []
        self.formers = [_Deciding(decider, Participant(each.id, each.events), each.salt) for each in formers]
        self.references: lineage.References = {}
        if formers:
            family = lineage.Lineage({each.participant.id: each.participant.events for each in (self, *self.formers)})
            for each in (self, *self.formers):
                each.references = family.references_in(each.participant.id)

    def decide(self, rows: list[Row]) -> Steps[Decision]:
        if self.participant.erased:
            return self._erased(rows)
        if any(row.listing for row in rows):
            rows = self._news_in(rows)
        drafts, stale = [], False
        for row in rows:
            if type(row.fields.get(SEEN)) is int:
                stale |= bool(news_since(self.participant.events, row.fields.pop(SEEN)))
            try:
                drafts.append((row, *self.decider.parse(row)))
            except Refused as refusal:
                self._refuse(row, *refusal.problems)
        yield
        for row, draft, parser in in_recording_order(drafts):
            try:
                self._record(row, draft, parser)
            except Forbidden:
                raise
            except Refused as refusal:
                if getattr(refusal.problems[0], "field", None) != "event" or not self._target_refused(draft):
                    self._refuse(row, *refusal.problems)
        if stale and self.participant.pending_events:
            self._refuse(rows[0], Problem(OVERTAKEN))
        elif self.participant.pending_events:
            yield from self._judge()
            if self.formers:
                self._tell_of_merges()
        return self.decision

    def _news_in(self, rows: list[Row]) -> list[Row]:
        former = [event for each in self.formers for event in each.participant.events]
        news = RosterNews(self.decider, self.participant, former)
        news.sift(rows)
        self.decision.add(Decision(skipped=news.skipped, problems=news.problems, warnings=news.warnings))
        return news.rows

    def _tell_of_merges(self) -> None:
        first_rows = {stated_id(row): row for row in reversed(self.touched.values())}
        for former in (each.participant.id for each in self.formers if each.participant.id in first_rows):
            cause = f"{former} was merged into this record, so what came under that ID is recorded here"
            self.decision.warnings.append(self._placed(first_rows[former], Problem(cause)))

    def _erased(self, rows: list[Row]) -> Decision:
        if self.decider.by_content:
            self.decision.skipped = len(rows)
            cause = f"has been erased, so their rows were skipped ({len(rows)})"
            self.decision.warnings.append(Problem(cause, rows[0].file, participant=self.participant.id))
        else:
            self._refuse(rows[0], Problem("has been erased, so nothing more can be recorded"))
        return self.decision

    def _placed(self, row: Row, problem: Problem) -> Problem:
        return problem._replace(file=row.file, row=row.number, participant=self.participant.id)

    def _refuse(self, row: Row, *problems: Problem) -> None:
        self.refused.append(row)
        self.decision.problems += (self._placed(row, problem) for problem in problems)

    def _target_refused(self, draft: Draft) -> bool:
        return any(str(row.fields.get("event_id")) == draft.values.get("event") for row in self.refused)

    def _mapped(self, draft: Draft) -> Draft:
        return Draft(draft.cls, lineage.mapped(draft.cls, draft.values, self.references, self.decider.protocol))

    def _holds(self, row: Row, draft: Draft, parser: RowParser) -> bool:
        """Whether this record, which was merged away, has the row already."""
        draft, given = self._mapped(draft), draft.values.get("event_id")
        if not given:
            return self.ids.of(row, draft, parser) in self.participant.by_id
        if given not in self.participant.by_id:
            return False
        if self.decider.mask.hides_arm:
            self.ids.must_look_the_same(draft, given, parser)
        else:
            self.participant.record(draft, given, self.decider.stamp, parser, self.ids.zone_on, None)
        return True

    def _must_have_come_over(self, event_id: str | None) -> None:
        for former in (each.participant for each in self.formers):
            if event_id in former.by_id:
                cause = f"is an event of {former.id} that has no copy here; `history` lists those that stand"
                raise Refused(Problem(cause, field="event", value=event_id))

    def _record(self, row: Row, draft: Draft, parser: RowParser) -> None:
        if self.formers:
            # Each is asked, as each counts the identical rows that it has seen.
            held = [former._holds(row, draft, parser) for former in self.formers]
            if any(held):
                self.decision.skipped += 1
                if not draft.values.get("event_id"):
                    self.ids.of(row, self._mapped(draft), parser)
                return
            draft = self._mapped(draft)
            self._must_have_come_over(draft.values.get("event"))
        given = draft.values.get("event_id")
        event_id = given or self.ids.of(row, draft, parser)
        hides_arm = self.decider.mask.hides_arm
        if draft.cls is e.Enrolled and self.decider.by_content and "tracked_from" in parser.protocol.gained:
            draft = self._tracked(draft, event_id)
        if self.decider.reason and not given and detail_checks.gives_birth_date(draft):
            draft = Draft(draft.cls, {"note": self.decider.reason} | draft.values)
        if not given and event_id in self.participant.by_id:
            event = None
        elif hides_arm and event_id in self.participant.by_id:
            self.ids.must_look_the_same(draft, event_id, parser)
            event = None
        else:
            stamp, file = self.decider.stamp, _file_name(row.file)
            event = self.participant.record(draft, event_id, stamp, parser, self.ids.zone_on, file)
        if event is None:
            self.decision.skipped += 1
            return
        if hides_arm:
            must_keep_the_arm(self.participant, event)
        self.touched[event_id] = row
        while isinstance(event, e.Revision):
            event = self.participant.by_id[event.event]
            self.touched[event.event_id] = row
        if given:
            taken = Problem("is already recorded, for another participant", field="event_id", value=given)
            self.decision.given_ids.append((given, self._placed(row, taken)))

    def _tracked(self, draft: Draft, event_id: str) -> Draft:
        """The day is no part of the row, which is thus the same row when it comes again with another day or none."""
        known, start = self.participant.by_id.get(event_id), self.decider.tracked_from
        if isinstance(known, e.Enrolled):
            day = known.details.get("tracked_from")
        else:
            day = start.isoformat() if start and draft.values["date"] < start else None
        if day is None:
            return draft
        return Draft(draft.cls, draft.values | {"details": {"tracked_from": day} | draft.values["details"]})

    def _judge(self) -> Steps[None]:
        yield
        decider, decision, participant = self.decider, self.decision, self.participant
        if type(decider.parser) is erased_rows.ErasedRowParser:
            decision.problems += (self._placed(self.touched[key], why) for key, why in erased_rows.settle(participant))
        timeline = participant.timeline(decider.protocol.zones)
        self._hold_to_account(timeline)
        if decider.protocol.has_series:
            self._refuse_unknown_visits(timeline)
        enrolment_refused = any(TYPES.find(row.fields.get("type")) == e.Enrolled.TOPIC for row in self.refused)
        for event, problem in participant.violations(decider.stamp, decider.protocol.zones):
            if not (enrolment_refused and problem.cause == NOT_ENROLLED):  # Its own problem is the one to mend.
                self._refuse(self.touched[event.event_id], problem)
        if timeline.enrolment is not None:
            yield
            lists = {"refuse": decision.problems, "warn": decision.warnings, "prompt": decision.prompts}
            for event, action, problem in review(timeline, self.touched, decider.study.protocol_on):
                lists[action].append(self._placed(self.touched[event.event_id], problem))
            if decider.staff is not None:
                for event, problem in unfit_assignees(timeline, self.touched, decider.staff):
                    decision.warnings.append(self._placed(self.touched[event.event_id], problem))
            if any(clinic.has_limit for clinic in decider.protocol.clinics.values()):
                decision.bookings += self._new_bookings(timeline)
            for event in timeline.events if decider.register.histories or decider.amended else ():
                if row := self.touched.get(event.event_id):
                    decision.warnings += (self._placed(row, why) for why in decider.objections(event))

    def _new_bookings(self, timeline: Timeline) -> Iterator[NewBooking]:
        participant = self.participant
        places = {event_id: self._placed(row, Problem("")) for event_id, row in self.touched.items()}
        new = {event.event_id for event in participant.new_events}
        revised = [key for key in places if key not in new and isinstance(participant.by_id[key], MOVERS)]
        return new_bookings(self.decider.protocol, timeline, places, revised)

    def _refuse_unknown_visits(self, timeline: Timeline) -> None:
        """One that belongs to an event which they never had. A retracted event is one that they had."""
        for event in timeline.events:
            found = occurrence(self.decider.protocol.visits, getattr(event, "visit", None) or "")
            if found is None or found.item is None or event.event_id not in self.touched:
                continue
            if self.participant.by_id.keys().isdisjoint([found.item, found.item.rpartition(":")[0]]):
                cause = f"is not a known visit, as {found.item} is none of their events; `show` lists their visits"
                self._refuse(self.touched[event.event_id], Problem(cause, field="visit", value=found.code))

    def _hold_to_account(self, timeline: Timeline) -> None:
        decider, participant = self.decider, self.participant
        if not decider.account.may("coordinate"):
            must_allow_entry(decider.account, decider.protocol, participant, decider.stamp)
        needs_reason = decider.reason is not None
        for event, problem in detail_checks.objections(participant, timeline, decider.account.site, needs_reason):
            self._refuse(self.touched[event.event_id], problem)
