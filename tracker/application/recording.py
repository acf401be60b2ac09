"""Records rows: all of them, or none."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from tracker.aggregates import events as e
from tracker.aggregates.parsing import TYPES, is_blank
from tracker.aggregates.participant import Participant
from tracker.aggregates.study import STUDY_ID
from tracker.application.deciding import NOT_ENROLLED, Decider, Decision
from tracker.application.tracker import Change, Tracker
from tracker.errors import Problem, Refused
from tracker.projections.timeline import Timeline
from tracker.protocol.calendar import moment_text
from tracker.protocol.fields import parse_code
from tracker.rows import Row
from tracker.store.log import batches

Progress = Callable[[str, int, int | None], None]
"""Told what is being done, how many rows of it are done, and of how many if that is known."""

_MOST_SUGGESTIONS = 3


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
    tracker: Tracker, paths: Sequence[Path], dry_run: bool = False, progress: Progress = _quietly
) -> Recorded:
    from tracker.formats.reading import Intake

    with tracker.reading():
        pass  # A missing study is told before a long file is read.
    intake = Intake(paths, lambda participant: _enrolled_on(tracker, participant))
    problems: list[Problem] = []
    groups = _grouped(intake, problems, progress)
    result = _record(tracker, groups, [*intake.problems, *problems], True, dry_run, progress)
    result.warnings[:0] = intake.warnings
    return result


def record_rows(
    tracker: Tracker,
    rows: Iterable[Row],
    by_content: bool = False,
    dry_run: bool = False,
    progress: Progress = _quietly,
) -> Recorded:
    """With `by_content`, as `import` does: a row that has no `event_id` is known by what it says."""
    problems: list[Problem] = []
    return _record(tracker, _grouped(rows, problems, progress), problems, by_content, dry_run, progress)


def record_event(tracker: Tracker, participant: str, event_type: str, fields: Mapping[str, Any]) -> Recorded:
    """One event, dated today unless it says otherwise. A form's answers may be among the fields."""
    row = {**fields, "participant": participant, "type": event_type}
    if is_blank(row.get("date")) and is_blank(row.get("at")):
        row |= present(tracker, participant, event_type)
    return record_rows(tracker, [Row(row, flat=True)])


def present(tracker: Tracker, participant: str, event_type: str) -> dict[str, str]:
    """Today, as a row gives it. A call gets its time too, which decides when to try next."""
    cls = e.EVENTS.get(TYPES.find(event_type) or "")
    if cls and issubclass(cls, e.Revision):
        return {}
    with tracker.reading() as view:
        if cls is e.ContactAttempted:
            timeline = Timeline(participant, view.participant(participant).events, view.protocol.zone)
            local = view.now.astimezone(timeline.zone_on(view.today))
            if local.date() == view.today:
                return {"at": moment_text(local.replace(tzinfo=None))}
        return {"date": view.today.isoformat()}


def _enrolled_on(tracker: Tracker, participant: str) -> date | None:
    with tracker.reading() as view:
        histories = view.log.replay([participant] if participant.isprintable() else [])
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
                raise ValueError("is kept for the study itself")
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
) -> Recorded:
    try:
        with tracker.writing() as change:
            recording = _Recording(change, problems, by_content)
            result = recording.run(groups, progress)
            if dry_run:
                raise _DryRun
    except _DryRun:
        pass
    return result


class _Recording:
    def __init__(self, change: Change, problems: list[Problem], by_content: bool) -> None:
        self.change = change
        self.decider = Decider(change.study, change.stamp, by_content)
        self.problems = problems
        self.warnings: list[Problem] = []
        self.given_ids: set[str] = set()
        self.result = Recorded()

    def run(self, groups: dict[str, list[Row]], progress: Progress) -> Recorded:
        done, total = 0, sum(map(len, groups.values()))
        for batch in batches(groups):
            known, salts = dict(self.change.log.replay(batch)), self.change.salts(batch)
            self._store([self.decider.decide(Participant(p, known.get(p, ())), groups[p], salts[p]) for p in batch])
            done += sum(len(groups[participant]) for participant in batch)
            progress("Recording", done, total)
        if self.problems:
            raise Refused(*self._with_suggestions(_in_file_order(self.problems)))
        self.result.warnings = list(map(str, _in_file_order(self.warnings)))
        return self.result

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
        result.event_ids += () if self.decider.by_content else (entry.event_id for entry in entries)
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
