"""Which of an event's values identify a person, and so stay out of the hash chain."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from msgspec import structs

from tracker.aggregates import events as e
from tracker.protocol.fields import ERASED, Fields
from tracker.protocol.model import Protocol
from tracker.protocol.vocabulary import IDENTIFIERS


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


def scrubbed(text: str, events: Iterable[e.Event]) -> str:
    """Without any name or contact detail that the events ever gave, however a number is punctuated."""
    rows = (event.changes if isinstance(event, e.EventCorrected) else getattr(event, "details", {}) for event in events)
    given = [row[key] for row in rows for key in IDENTIFIERS if key != "best_time" and row.get(key)]
    for value in sorted(set(_texts(given)), key=len, reverse=True):
        digits = re.sub(r"\D", "", value)[-7:] if value.startswith("+") else ""
        pattern = r"[+(]*(\d[\s().-]*){0,8}" + r"[\s.-]*".join(digits) if digits else rf"\b{re.escape(value)}(?!\w)"
        text = re.sub(pattern, ERASED, text, flags=re.IGNORECASE) if len(value) > 1 else text
    return text


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    else:
        parts = [part for key, part in value.items() if key != "relation"] if isinstance(value, dict) else value
        yield from (text for part in parts for text in _texts(part))
