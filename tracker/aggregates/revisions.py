"""Applies corrections and retractions."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from msgspec import structs

from tracker.aggregates.events import Event, EventCorrected, EventRetracted, Revision


def corrected(event: Event, changes: dict[str, Any]) -> Event:
    """The event with some of its row's fields replaced. `None` takes a field away."""
    own: dict[str, Any] = {}
    spread = dict(getattr(event, event.SPREAD)) if event.SPREAD else {}
    for key, value in changes.items():
        if key == "date":
            own[key] = date.fromisoformat(value)
        elif key in event.__struct_fields__ and key != event.SPREAD:
            own[key] = _default(event, key) if value is None else tuple(value) if key == "clear" else value
        else:
            spread[key] = value
    if event.SPREAD:
        own[event.SPREAD] = {key: value for key, value in spread.items() if value is not None}
    return structs.replace(event, **own)


def _default(event: Event, key: str) -> Any:
    field = next(field for field in structs.fields(event) if field.name == key)
    return field.default_factory() if callable(field.default_factory) else None if field.required else field.default


def retracted_ids(events: Sequence[Event]) -> set[str]:
    """A retraction can itself be retracted. It always follows its target, so one pass backwards settles all."""
    gone: set[str] = set()
    for event in reversed(events):
        if type(event) is EventRetracted and event.event_id not in gone:
            gone.add(event.event)
    return gone


def standing(events: Sequence[Event]) -> list[Event]:
    """The events that stand, as corrected, in the order recorded."""
    reported = [event for event in events if not isinstance(event, Revision)]
    if len(reported) == len(events):
        return reported
    gone = retracted_ids(events)
    live = {event.event_id: event for event in reported if event.event_id not in gone}
    for event in events:
        if type(event) is EventCorrected and event.event_id not in gone and event.event in live:
            live[event.event] = corrected(live[event.event], event.changes)
    return list(live.values())


def as_corrected(event: Event, events: list[Event]) -> Event:
    """With its corrections among `events`, whether or not it has been retracted."""
    gone = retracted_ids(events)
    for later in events:
        if type(later) is EventCorrected and later.event == event.event_id and later.event_id not in gone:
            event = corrected(event, later.changes)
    return event
