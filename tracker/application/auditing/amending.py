"""Puts a new version of the protocol in force, from a day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

from tracker.aggregates.events import Event
from tracker.aggregates.orphans import orphans
from tracker.aggregates.revisions import standing
from tracker.application.authoring.starting import Source, cautions_of, checked_protocol
from tracker.application.queries import Data, plain_status
from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.views import View
from tracker.errors import Problem, Refused
from tracker.projections.differences import differences
from tracker.projections.evaluation import evaluate
from tracker.protocol.fields import parse_text
from tracker.protocol.model import Protocol

_MOST_NAMED = 3
_NO_STATUS: Data = {"faults": []}


@dataclass
class Amendment:
    version: int
    start: date
    changed: list[Data] = field(default_factory=list)
    """For each participant whose status on that day differs: `participant` and `changes`."""
    warnings: list[str] = field(default_factory=list)


def amend(
    tracker: Tracker,
    source: Source | None,
    settings: Mapping[str, str] | None,
    reason: str | None,
    start: date | None = None,
    dry_run: bool = False,
    previewed_as: str | None = None,
) -> Amendment:
    """With no `source`, the settings change the version in force on the day. `previewed_as` is its number then."""
    tracker.account.must("administer")
    reason = None if dry_run else stated_reason(reason)
    with tracker.reading(Clocks(start)) as view:
        given = source or Source(view.study.version_on(view.day).text)
        loaded = checked_protocol(given, settings)
        amendment = Amendment(len(view.study.versions) + 1, view.day)
        if previewed_as and previewed_as != str(amendment.version):
            raise Refused("The protocol has been amended since that preview. Look at its versions first.")
        amendment.warnings = [*cautions_of(given, loaded), *_cautions(view, loaded.protocol, settings or {})]
        _must_orphan_nothing(view, loaded.protocol)
        # Compared before the write lock is taken, as it is the slow part.
        _compare(view, loaded.protocol, amendment)
        seen = view.log.head().position
    if dry_run:
        return amendment
    with tracker.writing() as change:
        if len(change.study.versions) != amendment.version - 1:
            raise Refused("The protocol was amended by someone else meanwhile. Look at it, and try again.")
        _must_orphan_nothing(change, loaded.protocol, change.log.changed_since(seen))
        change.study.adopt(loaded.protocol, loaded.text, change.stamp, start=amendment.start, reason=reason)
        change.save_study()
        change.summaries.expire(amendment.start)
        change.refresh()
    return amendment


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
        names = [name for event in standing(events) for name in orphans(event, protocol)]
        return (participant, list(dict.fromkeys(names))) if names else None

    for participant, names in view.each(orphaned, participants):
        for name in names:
            holders.setdefault(name, []).append(participant)
    if holders:
        raise Refused(
            *(f"The amendment has no place for {name}, recorded for {_some(who)}." for name, who in holders.items()),
            "Keep each in the file, even if nobody is to owe it any longer, or correct those events first.",
        )


def _some(participants: list[str]) -> str:
    more = len(participants) - _MOST_NAMED
    return ", ".join(participants[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _cautions(view: View, new: Protocol, settings: Mapping[str, str]) -> Iterator[str]:
    old, study = view.protocol, view.study
    for name, value in new.parameters.items():
        # A file written before an earlier `--set` would undo it unnoticed.
        if name not in settings and (was := old.parameters.get(name, value)) != value:
            yield f"The file changes the parameter {name} from {was or 'none'} to {value or 'none'}."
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
    def compared(participant: str, events: list[Event]) -> tuple[Data, list[str]] | None:
        scopes = (evaluate(each, participant, events, view.day) for each in (view.protocol, protocol))
        before, after = (_NO_STATUS if scope is None else plain_status(scope) for scope in scopes)
        if before == after:
            return None
        new_faults = [fault for fault in after["faults"] if fault not in before["faults"]]
        return {"participant": participant, "changes": differences(before, after)}, new_faults

    failing: dict[str, list[str]] = {}
    for row, faults in view.each(compared):
        amendment.changed += [row] if row["changes"] else []
        for fault in faults:
            failing.setdefault(fault, []).append(row["participant"])
    amendment.warnings += (f"For {_some(who)}: {fault}" for fault, who in failing.items())


def versions(tracker: Tracker, clocks: Clocks = NOW) -> list[Data]:
    with tracker.reading(clocks) as view:
        positions, in_force = view.log.positions(view.study.id), view.study.version_on(view.day)
        return [
            {
                "version": number,
                "from": version.start and version.start.isoformat(),
                "in_force": version is in_force,
                "reason": version.reason,
                "recorded_at": version.timestamp.isoformat(timespec="microseconds"),
                "by": version.recorded_by,
                "position": positions[version.originator_version],
            }
            for number, version in enumerate(view.study.versions, 1)
        ]
