"""The export of events, from which another study can import the same statuses."""

import msgspec

from tracker import events as e
from tracker.aggregates.identifiers import redacted_history
from tracker.aggregates.lineage import merged_into
from tracker.aggregates.row_parser import FROM_THE_LOG
from tracker.aggregates.timeline import Timeline
from tracker.projections.engine.evaluation import evaluate_timeline
from tracker.projections.views.export_plan import Events, Plan, at_site
from tracker.rows import RowFields

_EVENT = ("participant", "type", "date", "at", "event_id", "by")
_LOGGED = ("recorded_at", "recorded_by")
_ENVELOPE = {*e.Stored.__struct_fields__, "file", "merged_from", "merged_event"} - {"event_id"}


def event_rows(plan: Plan, participant: str, events: Events) -> list[RowFields]:
    """As recorded and in that order, which is all that an import needs to arrive at the same status."""
    if merged_into(events):
        return []
    choice = plan.choice
    timeline = Timeline(participant, events, plan.protocol.zones)
    if choice.site and at_site(plan, evaluate_timeline(plan.protocol, timeline, plan.day)) is None:
        return []
    days = {event.event_id: event.date for event in timeline.events}
    rows: dict[str, RowFields] = {}
    for event in events if choice.identifiers else redacted_history(events, plan.protocols):
        if isinstance(event, e.Revision):
            kept = event.event in rows
        else:
            due = choice.later_events or days.get(event.event_id, event.date) <= plan.day
            kept = due or (type(event) is e.ParticipantErased and bool(rows))
        if kept and not isinstance(event, e.MERGES):
            rows[event.event_id] = _event_row(event)
    return list(rows.values())


def _event_row(event: e.Event) -> RowFields:
    """A task's answers stay inside `answers`, where no name of theirs can be taken for one of the row's own."""
    said = {key: value for key, value in msgspec.to_builtins(event).items() if key not in _ENVELOPE}
    details = said.pop("details", {})
    row = {"participant": event.originator_id, **said, **details, "by": event.by or event.recorded_by}
    if not FROM_THE_LOG.isdisjoint(details):
        return row  # With the log's own keys in the row, an import would pass over this attribute.
    return row | {"recorded_at": event.timestamp.isoformat(timespec="microseconds"), "recorded_by": event.recorded_by}


def event_columns(plan: Plan) -> list[str]:
    types = [cls for cls in e.EVENTS.values() if cls not in e.MERGES]
    own = [name for cls in types for name in cls.__struct_fields__ if name not in {*_ENVELOPE, "details"}]
    attributes = [name for protocol in plan.protocols for name in protocol.attributes]
    return list(dict.fromkeys([*_EVENT, *own, *attributes, *_LOGGED]))
