"""Puts a new version of the protocol in force, from a day."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import Literal, NamedTuple, TypedDict

from tracker.aggregates.corrections import standing
from tracker.aggregates.orphans import orphans
from tracker.application.audit.amendment_effects import Effect, Side, effects
from tracker.application.audit.protocol_changes import ProtocolChanges, protocol_changes
from tracker.application.identity import access_log
from tracker.application.protocols.new_study import Source, cautions_of, checked_protocol
from tracker.application.protocols.update import Update, updated
from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.transactions import View
from tracker.errors import Problem, Refused
from tracker.events import Event
from tracker.lockstep import Steps
from tracker.projections.engine.evaluation import Evaluation, evaluate
from tracker.projections.views.differences import differences
from tracker.projections.views.digests import alike
from tracker.projections.views.status import status_steps
from tracker.projections.visits import allowed_days
from tracker.protocol.faults import RuleError
from tracker.protocol.lineage import comes_from
from tracker.protocol.model import Protocol
from tracker.protocol.visit_codes import occurrence, pattern
from tracker.shapes import Difference, MaybeText, Status, in_json
from tracker.values import parse_text

_MOST_NAMED = 3

OwnEdits = Literal["keep", "keep_what_fits", "drop"]
"""What becomes of a study's own edits under a shipped protocol. With `keep`, one that does not fit stops it."""


class Changed(TypedDict):
    participant: str
    changes: list[Difference]


VersionRow = TypedDict(
    "VersionRow",
    {
        "version": int,
        "from": str | None,
        "in_force": bool,
        "reason": MaybeText,
        "recorded_at": str,
        "by": str,
        "position": int,
    },
)


@dataclass
class Amendment:
    version: int
    start: date
    changed: list[Changed] = field(default_factory=list)
    """For each participant whose status on that day differs: `participant` and `changes`."""
    warnings: list[str] = field(default_factory=list)
    corrections: dict[str, str] = field(default_factory=dict)
    """The safety corrections that it brings."""
    uncleared: list[str] = field(default_factory=list)
    """Those who lose a clearance. They come first in `changed`."""
    kept: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    """The study's own settings and edits that are carried into a shipped protocol, and those that are not."""
    effects: list[Effect] = field(default_factory=list)
    """What staff must act on, person by person."""
    in_protocol: ProtocolChanges | None = None
    """How it differs from the version in force on that day. Only in a dry run."""
    names: dict[str, str | None] = field(default_factory=dict)
    """Of those in `changed` and `effects`, by ID."""


class _Compared(NamedTuple):
    row: Changed
    new_faults: list[str]
    uncleared: bool
    dropped: list[str]
    effects: list[Effect]
    name: str | None


def amend(
    tracker: Tracker,
    source: Source | None,
    settings: Mapping[str, str] | None,
    reason: str | None,
    start: date | None = None,
    dry_run: bool = False,
    previewed_as: str | None = None,
    own_edits: OwnEdits = "keep",
) -> Amendment:
    """With no `source`, the settings change the version in force on the day. `previewed_as` is its number then."""
    tracker.account.must("administer")
    reason = None if dry_run else stated_reason(reason)
    with tracker.reading(Clocks(start)) as view:
        given, kept, lost = _proposed(view, source, settings or {}, own_edits)
        loaded = checked_protocol(given, settings)
        amendment = Amendment(len(view.study.versions) + 1, view.day, kept=kept, lost=lost)
        amendment.corrections = _corrections_beyond(loaded.protocol, view.protocol)
        if previewed_as and previewed_as != str(amendment.version):
            raise Refused("The protocol has been amended since that preview. Look at its versions first.")
        if lost and own_edits == "keep" and not dry_run:
            raise Refused(
                *(f"This study's own edit would be lost: {edit}" for edit in lost),
                "Make each again in the file that --save writes, and amend with that; or agree with --discard-edits.",
            )
        meant = loaded.protocol.parameters if given.from_fields else settings or {}
        amendment.warnings = [*cautions_of(given, loaded), *_cautions(view, loaded.protocol, meant)]
        _must_orphan_nothing(view, loaded.protocol)
        # Compared before the write lock is taken, as it is the slow part.
        _compare(view, loaded.protocol, amendment)
        if dry_run:
            in_force = view.study.version_on(view.day).text
            amendment.in_protocol = protocol_changes(view.protocol, in_force, loaded.protocol, loaded.text)
        seen = view.log.head().position
    if dry_run:
        if amendment.names:
            access_log.listed(tracker, "those whom an amendment affects")
        return amendment
    with tracker.writing() as change:
        if len(change.study.versions) != amendment.version - 1:
            raise Refused("The protocol was amended by someone else meanwhile. Look at it, and try again.")
        _must_orphan_nothing(change, loaded.protocol, change.log.changed_since(seen))
        change.study.adopt(loaded.protocol, loaded.text, change.stamp, start=amendment.start, reason=reason)
        change.save(change.study)
        change.summaries.expire(amendment.start)
        change.refresh()
    return amendment


def draft(
    tracker: Tracker,
    source: Source | None,
    settings: Mapping[str, str] | None,
    start: date | None = None,
    own_edits: OwnEdits = "keep",
) -> Update:
    """The text that `amend` would put in force, to be edited first."""
    tracker.account.must("administer")
    with tracker.reading(Clocks(start)) as view:
        update = _proposed(view, source, settings or {}, own_edits)
    return update._replace(source=update.source._replace(text=checked_protocol(update.source, settings).text))


def _proposed(view: View, source: Source | None, settings: Mapping[str, str], own_edits: OwnEdits) -> Update:
    """A file is taken whole. A shipped protocol takes in what the study has made its own."""
    in_force = view.study.version_on(view.day).text
    if source is None or source.shipped is None:
        return Update(source or Source(in_force), [], [])
    if not comes_from(view.protocol.document, source.shipped):
        warning = f"The protocol in force does not come from the shipped {source.shipped}, so nothing of it is kept."
        return Update(source._replace(warnings=(warning,)), [], [])
    update = updated(in_force, source, as_shipped=own_edits == "drop")
    overridden = tuple(f"parameters.{name}: " for name in settings)
    return update._replace(kept=[edit for edit in update.kept if not edit.startswith(overridden)])


def _corrections_beyond(protocol: Protocol, other: Protocol) -> dict[str, str]:
    has, others = protocol.document.safety_corrections, other.document.safety_corrections
    return {code: text for code, text in has.items() if code not in others}


def stated_reason(reason: str | None) -> str:
    try:
        if not (text := parse_text(reason or "")):
            raise ValueError("is missing; say why, for the auditors")
    except ValueError as error:
        raise Refused(Problem(str(error), field="--reason")) from None
    return text


def _must_orphan_nothing(view: View, protocol: Protocol, participants: set[str] | None = None) -> None:
    holders: dict[str, list[str]] = {}

    def orphaned(participant: str, events: list[Event]) -> tuple[str, list[str]] | None:
        names = [name for event in standing(events) for name in _orphans(event, view.protocol, protocol)]
        return (participant, list(dict.fromkeys(names))) if names else None

    for participant, names in view.each(orphaned, participants):
        for name in names:
            holders.setdefault(name, []).append(participant)
    if holders:
        raise Refused(
            *(f"The amendment has no place for {what}." for what in _recorded_for(holders)),
            *_changes_of_form(view.protocol, protocol),
            "Keep each in the file, even if nobody is to owe it any longer, or correct those events first.",
        )


def _orphans(event: Event, old: Protocol, new: Protocol) -> Iterator[str]:
    """A code can also stay well formed and mean another thing, as `call:3` does once it is read as an event's ID."""
    yield from orphans(event, new)
    code = getattr(event, "visit", None) or ""
    was, now = occurrence(old.visits, code), occurrence(new.visits, code)
    if was and now and (was.item, was.number) != (now.item, now.number):
        yield f"the visit {code}"


def _recorded_for(holders: Mapping[str, list[str]]) -> Iterator[str]:
    for run in alike(holders):
        who = dict.fromkeys(participant for name in run for participant in holders[name])
        more = f" and {len(run) - 1:,} more of its series" if len(run) > 1 else ""
        yield f"{run[0]}{more}, recorded for {_some(list(who))}"


def _changes_of_form(old: Protocol, new: Protocol) -> Iterator[str]:
    for code, visit in new.visits.items():
        was = old.visits.get(code)
        if was is not None and pattern(was) != pattern(visit):
            what = "becomes a series" if not was.is_series else "changes" if visit.is_series else "stops being a series"
            yield f"The visit {code} {what}: rows will name it like {pattern(visit)}, and no longer {pattern(was)}."


def _dropped(before: Status | None, after: Status | None, events: list[Event]) -> list[str]:
    """The visits of a series that rows name, and that leave their status, as when its `until` is brought forward."""
    if before is None or after is None:
        return []
    named = {getattr(event, "visit", None) for event in standing(events)}
    gone = named - {visit["visit"] for visit in after["visits"] if visit["number"]}
    return [f"the visit {each['visit']}" for each in before["visits"] if each["number"] and each["visit"] in gone]


def _some(participants: list[str]) -> str:
    more = len(participants) - _MOST_NAMED
    return ", ".join(participants[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _cautions(view: View, new: Protocol, settings: Mapping[str, object]) -> Iterator[str]:
    old, study = view.protocol, view.study
    for name, value in new.parameters.items():
        # A file written before an earlier `--set` would undo it unnoticed.
        if name not in settings and (was := old.parameters.get(name, value)) != value:
            yield f"The file changes the parameter {name} from {was or 'none'} to {value or 'none'}."
    yield from _changes_of_form(old, new)
    for code, text in _corrections_beyond(old, new).items():
        yield f"The file lacks the safety correction {code}, which is in force now: {text}"
    if new.document.study != old.document.study:
        yield f"The study's code changes from {old.document.study} to {new.document.study}."
    for number, version in enumerate(study.versions, 1):
        if version.start and version.start > view.day and study.version_on(version.start) is version:
            yield f"This replaces version {number} too, which is in force from {version.start} ({version.reason})."
    pairs = [(old.attributes, new.attributes)]
    pairs += [(form.fields, new.forms[code].fields) for code, form in old.forms.items() if code in new.forms]
    if names := [name for was, now in pairs for name in sorted(now.identifiers - was.identifiers) if name in was]:
        yield f"Values already recorded for {', '.join(names)} stay in the chain, out of the reach of `erase`."


def _compare(view: View, protocol: Protocol, amendment: Amendment) -> None:
    both = (view.protocol, protocol)
    clearances = {name for each in both for name, spec in each.document.eligibility.items() if spec.clearance}

    def compared(participant: str, events: list[Event]) -> Steps[_Compared | None]:
        old, new = (evaluate(each, participant, events, view.day) for each in both)
        before = yield from _status_steps(old)
        after = yield from _status_steps(new)
        is_booked = before is not None and any(visit["appointment"] for visit in before["visits"])
        if before == after and not is_booked:
            return None
        found = []
        if old is not None and new is not None and before and after:
            found = effects(_side(old, before), _side(new, after), view.day)
        new_faults = [fault for fault in _faults(after) if fault not in _faults(before)]
        lost = _granted(before, clearances) - _granted(after, clearances)
        leading = [["eligibility", name] for name in lost]
        changes = differences(before or {"faults": []}, after or {"faults": []})
        changes.sort(key=lambda change: change["what"].split()[:2] not in leading)
        row: Changed = {"participant": participant, "changes": changes}
        name = before["name"] if before else None
        return _Compared(row, new_faults, bool(lost), _dropped(before, after, events), found, name)

    failing: dict[str, list[str]] = {}
    holders: dict[str, list[str]] = {}
    in_order = sorted(view.each_in_steps(compared), key=lambda each: not each.uncleared)
    for row, faults, uncleared, dropped, found, full_name in in_order:
        amendment.effects += found
        if found or row["changes"]:
            amendment.names[row["participant"]] = full_name
        if uncleared:
            amendment.uncleared.append(row["participant"])
        if row["changes"]:
            amendment.changed.append(row)
        for fault in faults:
            failing.setdefault(fault, []).append(row["participant"])
        for name in dropped:
            holders.setdefault(name, []).append(row["participant"])
    amendment.warnings += (f"The schedule will no longer hold {what}." for what in _recorded_for(holders))
    amendment.warnings += (f"For {_some(who)}: {fault}" for fault, who in failing.items())


def _status_steps(scope: Evaluation | None) -> Steps[Status | None]:
    yield
    if scope is None:
        return None
    return in_json(Status, (yield from status_steps(scope)))


def _side(scope: Evaluation, status: Status) -> Side:
    allowed = {}
    for visit in status["visits"]:
        if visit["appointment"]:
            with suppress(RuleError):  # It is among the status's faults.
                allowed[visit["visit"]] = allowed_days(scope.every_visit[visit["visit"]])
    return Side(scope.protocol, status, allowed)


def _faults(status: Status | None) -> list[str]:
    return status["faults"] if status else []


def _granted(status: Status | None, clearances: set[str]) -> set[str]:
    decisions = status["eligibility"] if status else {}
    return {name for name, row in decisions.items() if name in clearances and row["value"] is True}


def versions(tracker: Tracker, clocks: Clocks = NOW) -> list[VersionRow]:
    with tracker.reading(clocks) as view:
        positions, in_force = view.log.positions(view.study.id), view.study.version_on(view.day)
        rows: list[VersionRow] = [
            {
                "version": number,
                "from": version.start.isoformat() if version.start else None,
                "in_force": version is in_force,
                "reason": version.reason,
                "recorded_at": version.timestamp.isoformat(timespec="microseconds"),
                "by": version.recorded_by,
                "position": positions[version.originator_version],
            }
            for number, version in enumerate(view.study.versions, 1)
        ]
    return tracker.mask.of(list[VersionRow], rows)


def changes_by_version(tracker: Tracker) -> dict[int, ProtocolChanges]:
    """How each version differs from the one recorded before it, by its number."""
    with tracker.reading() as view:
        pairs = enumerate(pairwise(view.study.versions), 2)
        found = {n: protocol_changes(old.protocol, old.text, new.protocol, new.text) for n, (old, new) in pairs}
    mask = tracker.mask
    return {n: ProtocolChanges(mask(each.sentences), mask(each.lines)) for n, each in found.items()}
