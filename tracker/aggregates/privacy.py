"""Which of an event's values identify a person, and so stay out of the hash chain."""

from typing import Any

from msgspec import structs

from tracker.aggregates import events as e
from tracker.protocol.fields import ERASED, Fields
from tracker.protocol.model import Protocol


def without_identifiers(event: e.Event, protocol: Protocol, outcome: e.Event | None = None) -> e.Event:
    """The event as the chain holds it, which is the event itself where it has none.

    For a correction, `outcome` is its target with the correction applied.
    """
    hidden: dict[str, Any] = {"note": ERASED} if event.note else {}
    if isinstance(event, e.ContactAttempted):
        pass
    elif isinstance(event, e.FormEvent):
        hidden |= _masked("answers", event.answers, protocol.forms[event.form].fields)
    elif isinstance(event, e.Enrolled | e.DetailsChanged):
        hidden |= _masked("details", event.details, protocol.attributes)
    elif isinstance(event, e.TaskCompleted) and event.answers:
        hidden |= _masked("answers", event.answers, protocol.tasks[event.kind].fields)
    elif isinstance(event, e.SurgeryReported):
        if event.procedure and event.procedure not in protocol.document.procedures:
            hidden["procedure"] = ERASED
    elif isinstance(event, e.ReminderIssued):
        hidden |= {key: ERASED for key in ("subject", "text") if getattr(event, key)}
    elif (reason := getattr(event, "reason", None)) and reason not in protocol.document.disposition_reasons:
        hidden["reason"] = ERASED
    if isinstance(event, e.EventCorrected) and outcome is not None:
        row = e.row_of(without_identifiers(outcome, protocol))
        hidden["changes"] = {k: None if value is None else row.get(k, value) for k, value in event.changes.items()}
    return structs.replace(event, **hidden) if hidden else event


def _masked(key: str, values: dict[str, Any], fields: Fields) -> dict[str, Any]:
    names = fields.identifiers.intersection(values)
    stand_ins = {name: values[name][:4] if key == "details" and name == "birth_date" else ERASED for name in names}
    return {key: values | stand_ins} if names else {}
