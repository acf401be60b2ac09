"""A participant's events with no identifier and no free text, whichever protocol version they were recorded under."""

from collections.abc import Iterator, Sequence

from msgspec import structs

from tracker.aggregates import events as e
from tracker.aggregates.privacy import without_identifiers
from tracker.aggregates.revisions import as_corrected
from tracker.protocol.fields import ERASED
from tracker.protocol.model import Protocol


def redacted_history(events: Sequence[e.Event], protocols: Sequence[Protocol]) -> Iterator[e.Event]:
    by_id = {event.event_id: event for event in events}
    for count, event in enumerate(events, 1):
        if isinstance(event, e.EventCorrected):
            outcome = as_corrected(by_id[event.event], list(events[:count]))
            row = e.row_of(redacted(outcome, protocols))
            changes = {key: None if value is None else row.get(key, value) for key, value in event.changes.items()}
            yield structs.replace(redacted(event, protocols), changes=changes)
        else:
            yield redacted(event, protocols)


def redacted(event: e.Event, protocols: Sequence[Protocol]) -> e.Event:
    """Without what any of the versions keeps out of the chain. A correction's `changes` are left as they are."""
    for protocol in protocols:
        if isinstance(event, e.FormEvent) and event.form not in protocol.forms:
            continue
        if isinstance(event, e.TaskCompleted) and event.answers and event.kind not in protocol.tasks:
            continue
        event = without_identifiers(event, protocol)
    if isinstance(event, e.TaskCompleted) and event.subject:
        # Anything may be typed here, and a rule may have made it from a name.
        return structs.replace(event, subject=ERASED)
    return event
