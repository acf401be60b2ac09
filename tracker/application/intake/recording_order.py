"""The order in which one participant's rows are given to their commands."""

from collections import defaultdict
from collections.abc import Iterator

from tracker import events as e
from tracker.aggregates.row_parser import Draft, RowParser
from tracker.rows import Row

Parsed = tuple[Row, Draft, RowParser]


def in_recording_order(drafts: list[Parsed]) -> Iterator[Parsed]:
    """As given, but with the enrolment first, and a correction or retraction no sooner than its target."""
    ordered = sorted(drafts, key=_stage)
    to_come = {draft.values["event_id"] for _, draft, _ in drafts if "event_id" in draft.values}
    return _after_their_targets(ordered, to_come) if to_come else iter(ordered)


def _stage(item: Parsed) -> int:
    """A death with only a month comes last, since its day hangs on the others."""
    cls, values = item[1]
    if cls is e.Enrolled:
        return 0
    return 2 if cls is e.DispositionChanged and "date" not in values else 1


def _after_their_targets(ordered: list[Parsed], to_come: set[str]) -> Iterator[Parsed]:
    waiting: dict[str, list[Parsed]] = defaultdict(list)
    for item in ordered:
        target = item[1].values.get("event", "")
        if target in to_come:
            waiting[target].append(item)
            continue
        ready = [item]
        for each in ready:
            yield each
            if event_id := each[1].values.get("event_id"):
                to_come.discard(event_id)
                ready += waiting.pop(event_id, ())
    for circular in waiting.values():
        yield from circular
