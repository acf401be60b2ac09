"""Records rows: all of them, or none."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from tracker.aggregates import events as e
from tracker.aggregates.parsing import is_blank
from tracker.aggregates.participant import Participant
from tracker.aggregates.study import STUDY_ID
from tracker.application.access import must_allow
from tracker.application.deciding import NOT_ENROLLED, Decider, Decision
from tracker.application.tracker import Tracker
from tracker.application.views import Change
from tracker.errors import Problem, Refused
from tracker.formats.options import NO_OPTIONS, Options
from tracker.protocol.fields import parse_code
from tracker.rows import Row
from tracker.store.claims import Claims
from tracker.store.log import batches

if TYPE_CHECKING:
    from tracker.formats.redcap_records import Exports

Progress = Callable[[str, int, int | None], None]
"""Told what is being done, how many rows of it are done, and of how many if that is known."""

_MOST_SUGGESTIONS = 3
_KEPT_ID = "is kept for the study itself"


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


def import_files(
    tracker: Tracker,
    paths: Sequence[Path],
    dry_run: bool = False,
    progress: Progress = _quietly,
    options: Options = NO_OPTIONS,
) -> Recorded:
    from tracker.formats.reading import Intake

    tracker.account.must("coordinate")
    with tracker.reading() as view:
        intake = Intake(paths, lambda participant: _enrolled_on(tracker, participant), view.protocol, options)
    problems: list[Problem] = []
    groups = _grouped(intake, problems, progress)
    exports = intake.redcap if intake.redcap and intake.redcap.records else None
    for record in exports.records.values() if exports else ():
        if record.participant == STUDY_ID:
            problems.append(Problem(_KEPT_ID, record.file, record.row, field="participant", value=STUDY_ID))
        else:
            groups.setdefault(record.participant, [])
    result = _record(tracker, groups, [*intake.problems, *problems], True, dry_run, progress, exports)
    result.warnings[:0] = intake.warnings
    return result


def record_rows(
    tracker: Tracker,
    rows: Iterable[Row],
    by_content: bool = False,
    dry_run: bool = False,
    progress: Progress = _quietly,
    problems: Sequence[Problem] = (),
) -> Recorded:
    """With `by_content`, a row that has no `event_id` is known by what it says. `problems` were found in reading."""
    found = list(problems)
    return _record(tracker, _grouped(rows, found, progress), found, by_content, dry_run, progress)


def _enrolled_on(tracker: Tracker, participant: str) -> date | None:
    with tracker.reading() as view:
        histories = view.histories([participant] if participant.isprintable() else [])
        return next((event.date for _, events in histories for event in events if type(event) is e.Enrolled), None)


def _grouped(rows: Iterable[Row], problems: list[Problem], progress: Progress) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for count, row in enumerate(rows, 1):
        given = row.fields.get("participant")
        try:
            if is_blank(given):
                raise ValueError("is missing; each row needs the participant's ID")
            if type(given) is float:
                raise ValueError("is a decimal number; an ID is text, so put it in quotes")
            if (participant := parse_code(given)) == STUDY_ID:
                raise ValueError(_KEPT_ID)
            groups.setdefault(participant, []).append(row)
        except ValueError as error:
            problems.append(Problem(str(error), row.file, row.number, field="participant", value=given or None))
        if count % 5000 == 0:
            progress("Reading", count, None)
    return groups


class _DryRun(Exception):
    """Rolls the transaction back."""


def _record(
    tracker: Tracker,
    groups: dict[str, list[Row]],
    problems: list[Problem],
    by_content: bool,
    dry_run: bool,
    progress: Progress,
    exports: "Exports | None" = None,
) -> Recorded:
    must_allow(tracker.account, tracker.mask.hides_arm, (row for rows in groups.values() for row in rows))
    try:
        with tracker.writing() as change:
            recording = _Recording(change, problems, by_content)
            if exports:
                recording.merge(exports, groups, tracker.mask.hides_arm)
            result = recording.run(groups, progress)
            if dry_run:
                raise _DryRun
    except _DryRun:
        pass
    except Refused as refusal:
        raise tracker.mask.refusal(refusal) from None
    result.warnings, result.prompts = tracker.mask(result.warnings), tracker.mask(result.prompts)
    return result


class _Recording:
    def __init__(self, change: Change, problems: list[Problem], by_content: bool) -> None:
        self.change = change
        self.decider = Decider(change.study, change.stamp, by_content, change.account)
        self.problems = problems
        self.warnings: list[Problem] = []
        self.given_ids: set[str] = set()
        self.result = Recorded()

    def merge(self, exports: "Exports", groups: dict[str, list[Row]], hides_arm: bool) -> None:
        """Adds the rows that REDCap's records come to. Under the write lock, as they hang on what is recorded."""
        from tracker.application.redcap_merging import Merge, vanished

        change = self.change
        for batch in batches([participant for participant in exports.records if participant in groups]):
            known = dict(change.histories(batch))
            for participant in batch:
                merge = Merge(exports, exports.records[participant], known.get(participant, []), change.stamp.today)
                merge.run()
                must_allow(change.account, hides_arm, merge.rows)
                self.warnings += merge.warnings
                self.result.skipped += merge.skipped
                groups[participant][:0] = merge.rows
                if not groups[participant]:
                    del groups[participant]
        self.warnings += vanished(exports, change)

    def run(self, groups: dict[str, list[Row]], progress: Progress) -> Recorded:
        done, total = 0, sum(map(len, groups.values()))
        for batch in batches(groups):
            known, salts = dict(self.change.log.replay(batch)), self.change.salts(batch)
            self._store([self._decide(p, known.get(p, []), groups[p], salts[p]) for p in batch])
            done += sum(len(groups[participant]) for participant in batch)
            progress("Recording", done, total)
        if self.problems:
            raise Refused(*self._with_suggestions(_in_file_order(self.problems)))
        self.result.warnings = list(map(str, _in_file_order(self.warnings)))
        return self.result

    def _decide(self, participant: str, events: list[e.Event], rows: list[Row], salt: bytes) -> Decision:
        """Another site's participant is treated as unknown, except that their ID is not free."""
        foreign = bool(events) and not self.change.may_see(participant)
        decision = self.decider.decide(Participant(participant, [] if foreign else events), rows, salt)
        if foreign and not decision.problems:
            decision.problems.append(
                Problem("is an ID that is in use", rows[0].file, rows[0].number, None, participant)
            )
        return decision

    def _store(self, decisions: list[Decision]) -> None:
        log, result = self.change.log, self.result
        taken = log.taken([event_id for decision in decisions for event_id in decision.given_ids])
        for decision in decisions:
            self.problems += decision.problems
            self.problems += (p for key, p in decision.given_ids.items() if key in taken or key in self.given_ids)
            self.given_ids.update(decision.given_ids)
            self.warnings += decision.warnings
            result.prompts += map(str, decision.prompts)
            result.skipped += decision.skipped
        if self.problems:
            return  # All will be rolled back, but the other rows are still checked.
        entries = [entry for decision in decisions for entry in decision.entries]
        result.recorded += len(log.insert_events(entries))
        for entry in entries:
            if entry.topic == e.ParticipantErased.TOPIC:
                log.forget(str(entry.originator_id))
        result.event_ids += () if self.decider.by_content else (entry.event_id for entry in entries)
        called = {str(entry.originator_id) for entry in entries if entry.topic == e.ContactAttempted.TOPIC}
        Claims(self.change.connection).end(called)
        self.change.summaries.save([decision.summary for decision in decisions if decision.summary])

    def _with_suggestions(self, problems: list[Problem]) -> list[Problem]:
        unknown = list(dict.fromkeys(p.participant or "" for p in problems if p.cause == NOT_ENROLLED))
        hints = {participant: self.change.unknown(participant) for participant in unknown[:_MOST_SUGGESTIONS]}
        return [
            p._replace(cause=hints.get(p.participant or "", p.cause)) if p.cause == NOT_ENROLLED else p
            for p in problems
        ]


def _in_file_order(problems: list[Problem]) -> list[Problem]:
    return sorted(problems, key=lambda problem: (problem.file or "", problem.row or 0))
