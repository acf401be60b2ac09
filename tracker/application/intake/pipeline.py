"""Records rows: all of them, or none."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from tracker import events as e
from tracker.aggregates.lineage import former_ids
from tracker.application import diary
from tracker.application.access import allowed
from tracker.application.event_sourcing import StudyApplication
from tracker.application.intake import kept_choices, lookalikes
from tracker.application.intake.batches import Batch, Groups
from tracker.application.intake.decisions import NOT_ENROLLED, Decider, Decision, Former
from tracker.application.intake.doubts import doubts, source_of
from tracker.application.intake.overview import overview
from tracker.application.process_pool import spread
from tracker.application.tracker import Tracker
from tracker.application.transactions import Change, View
from tracker.application.workbench import colleagues
from tracker.errors import Problem, Refused
from tracker.formats.choices import Choices
from tracker.formats.options import NO_OPTIONS, Options
from tracker.lockstep import together
from tracker.projections.contact_checks import counted
from tracker.rows import Row
from tracker.shapes import Doubt, Overview
from tracker.store.bulk import renew_statistics
from tracker.store.codec import Entry, unbundled
from tracker.store.log import batches
from tracker.store.recorder import Stage
from tracker.values import ERASED

if TYPE_CHECKING:
    from tracker.formats.redcap.pull import Pull
    from tracker.formats.redcap.records import Exports
    from tracker.formats.sdtm.events import Submission

Progress = Callable[[str, int, int | None], None]
"""Told what is being done, how many rows of it are done, and of how many if that is known."""
Guard = Callable[[View], None]
"""Runs under the write lock before anything is recorded, and may refuse."""

_MOST_SUGGESTIONS = 3
_MERGED = e.RecordMerged.TOPIC.encode()
"""A history without these bytes need not be decoded to look for merges."""


def _quietly(stage: str, done: int, total: int | None) -> None:
    pass


@dataclass
class Recorded:
    recorded: int = 0
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)
    prompts: list[str] = field(default_factory=list)
    """What the protocol asks the interviewer to say or do now."""
    event_ids: list[str] = field(default_factory=list)
    """Of the new events, but not for an import, which may have millions."""
    alarms: list[str] = field(default_factory=list)
    """Those of the warnings and the prompts that are about someone's safety."""
    kept: list[str] = field(default_factory=list)
    """The choices that an import took from an earlier one, as flags."""
    study: Overview | None = None
    """After an import, what the study has come to, or in a dry run would."""
    doubts: list[Doubt] = field(default_factory=list)


def import_files(
    tracker: Tracker,
    paths: "Sequence[Path | Pull]",
    dry_run: bool = False,
    progress: Progress = _quietly,
    options: Options = NO_OPTIONS,
    check: "Callable[[View, Exports], None] | None" = None,
) -> Recorded:
    """`check` is a guard that is also given the REDCap records that were read."""
    from tracker.formats.intake import Intake

    tracker.account.must("coordinate")
    with tracker.reading() as view:
        _check_tracking(view, options.tracked_from)
        intake = Intake(
            paths,
            lambda participant: _enrolled_on(tracker, participant),
            view.protocol,
            options,
            kept_choices.kept_choices(view),
            holds_sdtm=True,
        )
    groups = _grouped(tracker, intake, [], progress)
    exports = intake.redcap if intake.redcap and intake.redcap.records else None
    groups.problems[:0] = intake.problems
    guard = (lambda view: check(view, exports)) if check and exports and not intake.problems else None
    result = _record(tracker, groups, True, dry_run, progress, exports, guard, choices=intake.choices, sdtm=intake.sdtm)
    result.kept = [tracker.mask(flag) for flag in kept_choices.flags_used(intake.choices)]
    result.warnings[:0] = intake.warnings
    result.alarms[:0] = intake.alarms
    return result


def _check_tracking(view: View, start: date | None) -> None:
    if start and start > view.today:
        cause = "is still to come, so visits that are open now would never be called for"
        raise Refused(Problem(cause, field="--tracked-from", value=str(start)))
    if start and "tracked_from" not in view.protocol.gained:
        raise Refused(Problem("cannot be used, as the protocol has its own tracked_from", field="--tracked-from"))


def record_rows(
    tracker: Tracker,
    rows: Iterable[Row],
    by_content: bool = False,
    dry_run: bool = False,
    progress: Progress = _quietly,
    problems: Sequence[Problem] = (),
    guard: Guard | None = None,
    overbook: bool = True,
) -> Recorded:
    """With `by_content`, a row that has no `event_id` is known by what it says. `problems` were found in reading.

    Without `overbook`, a booking over a clinic's capacity is refused, where it is otherwise kept with a warning.
    """
    groups = _grouped(tracker, rows, list(problems), progress)
    return _record(tracker, groups, by_content, dry_run, progress, guard=guard, overbook=overbook)


def _enrolled_on(tracker: Tracker, participant: str) -> date | None:
    with tracker.reading() as view:
        histories = view.log.replay([participant] if participant.isprintable() and view.may_see(participant) else [])
        return next((event.date for _, events in histories for event in events if type(event) is e.Enrolled), None)


def _grouped(tracker: Tracker, rows: Iterable[Row], problems: list[Problem], progress: Progress) -> Groups:
    groups = Groups(problems)
    for count, row in enumerate(allowed(tracker.account, tracker.mask.hides_arm, rows), 1):
        groups.add(row)
        if count % 5000 == 0:
            progress("Reading", count, None)
    return groups


class _DryRun(Exception):
    """Rolls the transaction back."""


def _record(
    tracker: Tracker,
    groups: Groups,
    by_content: bool,
    dry_run: bool,
    progress: Progress,
    exports: "Exports | None" = None,
    guard: Guard | None = None,
    overbook: bool = True,
    choices: Choices | None = None,
    sdtm: "Submission | None" = None,
) -> Recorded:
    try:
        with tracker.writing() as change:
            if guard:
                guard(change)
            recording = _Recording(change, groups.problems, _decider(tracker, change, by_content, choices))
            if exports:
                recording.merge(exports, groups)
            if sdtm:
                recording.deliver(sdtm, groups)
            result = recording.run(groups, progress, overbook)
            if choices:
                kept_choices.keep(change, choices)
            if by_content:
                result.study = overview(change)
                source = source_of(change.protocol, exports is not None)
                result.doubts = doubts(result.study, source, exports is None or exports.records_endings)
            if dry_run:
                raise _DryRun
    except _DryRun:
        pass
    except Refused as refusal:
        raise tracker.mask.refusal(refusal) from None
    return result


def _decider(tracker: Tracker, change: Change, by_content: bool, choices: Choices | None) -> Decider:
    return Decider(
        change.study,
        change.stamp,
        by_content,
        change.account,
        tracker.mask,
        staff=colleagues.active(change.connection),
        reason=tracker.reason,
        tracked_from=choices.given.tracked_from if choices else None,
    )


class _Task(NamedTuple):
    batch: Batch
    known: dict[str, bytes]
    salts: dict[str, bytes]
    foreign: set[str]
    """Another site's participants. They are treated as unknown, except that their IDs are not free."""
    formers: dict[str, list[Former]]


def _decided(decider: Decider, task: _Task) -> tuple[Decision, int]:
    """For a whole batch, with its count of rows."""
    whole, groups, changed = Decision(), task.batch.rows(), []
    stage = Stage({who: bundle for who, bundle in task.known.items() if who not in task.foreign})
    application = StudyApplication(stage, lambda participants: task.salts, decider.summary_steps)
    people = {who: application.participant(who) for who in groups}
    decisions = together(
        decider.decision_steps(people[who], rows, task.salts[who], task.formers.get(who, ()))
        for who, rows in groups.items()
    )
    for (who, rows), decision in zip(groups.items(), decisions, strict=True):
        participant = people[who]
        if who in task.foreign and not decision.problems:
            decision.problems.append(Problem("is an ID that is in use", rows[0].file, rows[0].number, None, who))
        if participant.pending_events and not decision.problems:
            changed.append(participant)
            if any(type(event) is e.Enrolled for event in participant.new_events):
                decision.enrolled.append(participant.id)
        whole.add(decision)
    application.save(*changed)
    whole.entries, whole.summaries = stage.entries, stage.summaries
    return whole, sum(map(len, groups.values()))


class _Recording:
    def __init__(self, change: Change, problems: list[Problem], decider: Decider) -> None:
        self.change = change
        self.decider = decider
        self.mask = decider.mask
        self.problems = problems
        self.warnings: list[Problem] = []
        self.bookings: list[diary.NewBooking] = []
        self.unstored_ids: set[str] = set()
        self.enrolled: list[str] = []
        self.result = Recorded()

    def merge(self, exports: "Exports", groups: Groups) -> None:
        """Adds the rows that REDCap's records come to. Under the write lock, as they hang on what is recorded."""
        from tracker.application.intake.redcap_history import history_for, vanished
        from tracker.application.intake.redcap_merge import Merge

        change = self.change
        for batch in batches(exports.records):
            known = dict(change.histories(batch))
            merged = self._survivors(batch)
            for participant in batch:
                events, identity = known.get(participant, []), None
                if participant in merged or former_ids(events):
                    identity, events = history_for(participant, exports, change)
                merge = Merge(exports, exports.records[participant], events, change.stamp.today, self.mask, identity)
                merge.run()
                for row in allowed(change.account, self.mask.hides_arm, merge.rows):
                    groups.add(row._replace(fields=row.fields | {"participant": participant}))
                self.warnings += merge.warnings
                self.result.skipped += merge.skipped
        self.warnings += vanished(exports, change)

    def deliver(self, submission: "Submission", groups: Groups) -> None:
        """As `merge`, for SDTM. A masked account is refused even an arm that is no news, so it can test no guess."""
        from tracker.application.intake.sdtm_delivery import updates

        account, hides_arm = self.change.account, self.mask.hides_arm
        list(allowed(account, hides_arm, (row for each in submission.subjects.values() for row in each.events)))
        for update in updates(submission, self.change, self.change.stamp.today):
            for row in allowed(account, hides_arm, update.rows):
                groups.add(row)
            self.warnings += update.warnings
            self.result.skipped += update.skipped

    def _survivors(self, participants: Collection[str]) -> dict[str, str]:
        """Another site's old ID leads nowhere."""
        found = self.change.log.survivors(participants)
        return {former: survivor for former, survivor in found.items() if self.change.may_see(survivor)}

    def run(self, groups: Groups, progress: Progress, overbook: bool = True) -> Recorded:
        groups.redirect(self._survivors(groups.participants))
        done = 0
        for decision, count in spread(partial(_decided, self.decider), map(self._with_what_is_known, groups)):
            self._store(decision)
            progress("Recording", done := done + count, groups.count)
        if self.problems:
            raise Refused(*map(_with_its_origin, self._with_suggestions(_in_file_order(self.problems))))
        renew_statistics(self.change.connection, self.result.recorded)
        for booking, problem in diary.overbookings(self.change, self.bookings):
            # A full clinic must not keep a coordinator from mending the record, as by retracting a death.
            if not overbook and not (booking.by_revision and self.change.account.may("coordinate")):
                raise Refused(diary.refusal(problem))
            self.warnings.append(problem)
        twice = lookalikes.warnings(self.change, self.enrolled, self.decider.by_content)
        self.result.warnings = self._told([*counted(_in_file_order(self.warnings)), *twice])
        return self.result

    def _told(self, remarks: Iterable[Problem]) -> list[str]:
        return [str(self.mask.problem(remark)) for remark in remarks]

    def _with_what_is_known(self, batch: Batch) -> _Task:
        change = self.change
        known = {who: bundle for bundles in change.log.bundles(batch.participants) for who, bundle in bundles}
        foreign = {who for who in known if not change.may_ask_for(who)}
        formers = {who: self._formers(who, known[who]) for who in known.keys() - foreign if _MERGED in known[who]}
        return _Task(batch, known, change.salts(batch.participants), foreign, formers)

    def _formers(self, participant: str, bundle: bytes) -> list[Former]:
        log, names = self.change.log, former_ids(unbundled(bundle, participant))
        salts = log.salts(names)
        return [Former(who, events, salts.get(who, b"")) for who, events in log.replay(names)]

    def _store(self, decision: Decision) -> None:
        log, result = self.change.log, self.result
        self.problems += decision.problems
        # What is stored is found in the log. Once there is a problem nothing more is, so those IDs are kept here.
        taken = log.taken([event_id for event_id, _ in decision.given_ids])
        for event_id, problem in decision.given_ids:
            if event_id in taken or event_id in self.unstored_ids:
                self.problems.append(problem)
            self.unstored_ids.add(event_id)
        self.warnings += decision.warnings
        self.bookings += decision.bookings
        result.prompts += self._told(decision.prompts)
        result.alarms += self._told(remark for remark in (*decision.warnings, *decision.prompts) if remark.alarm)
        result.skipped += decision.skipped
        if self.problems:
            return  # All will be rolled back, but the other rows are still checked.
        self.unstored_ids.clear()
        self.enrolled += decision.enrolled
        result.recorded += len(log.insert_events(decision.entries, summaries=decision.summaries))
        if not self.decider.by_content:
            result.event_ids += (Entry(*entry).event_id for entry in decision.entries)

    def _with_suggestions(self, problems: list[Problem]) -> list[Problem]:
        unknown = list(dict.fromkeys(p.participant or "" for p in problems if p.cause == NOT_ENROLLED))
        hints = {participant: self.change.unknown(participant) for participant in unknown[:_MOST_SUGGESTIONS]}
        return [
            p._replace(cause=hints.get(p.participant or "", p.cause)) if p.cause == NOT_ENROLLED else p
            for p in problems
        ]


def _with_its_origin(problem: Problem) -> Problem:
    if problem.value != ERASED:
        return problem
    return problem._replace(cause=f"{problem.cause}; to move a study, give `export events` --identifiers")


def _in_file_order(problems: list[Problem]) -> list[Problem]:
    return sorted(problems, key=lambda problem: (problem.file or "", problem.row or 0))
