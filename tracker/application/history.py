"""A participant's events as they were recorded."""

from tracker.aggregates import events as e
from tracker.aggregates.revisions import retracted_ids
from tracker.application.queries import Data, Listing
from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.projections.timeline import Timeline


def history(tracker: Tracker, participant_id: str, clocks: Clocks = NOW) -> Listing:
    """Events dated after the day are left out, and with them their corrections and retractions."""
    with tracker.reading(clocks) as view:
        participant = view.participant(participant_id)
        positions = view.log.positions(participant.id)
    days = {x.event_id: x.date for x in Timeline(participant.id, participant.events, view.protocol.zone).events}
    gone = retracted_ids(participant.events)
    rows: dict[str, Data] = {}
    for event in participant.events:
        if isinstance(event, e.Revision):
            if event.event not in rows:
                continue
            if isinstance(event, e.EventCorrected) and event.event_id not in gone:
                rows[event.event]["corrected"] = True
        elif clocks.on and days.get(event.event_id, event.date) > clocks.on and type(event) is not e.ParticipantErased:
            continue
        rows[event.event_id] = _row(event, positions[event.originator_version]) | {"retracted": event.event_id in gone}
    return Listing(view.day, view.protocol, list(rows.values()))


def _row(event: e.Event, position: int) -> Data:
    return {
        "position": position,
        "event_id": event.event_id,
        "participant": event.originator_id,
        "type": event.TOPIC,
        "date": event.date.isoformat(),
        "recorded_at": event.timestamp.isoformat(timespec="microseconds"),
        "recorded_by": event.recorded_by,
        "by": event.recorded_by,
        "file": event.file,
        **e.row_of(event),
        "corrected": False,
    }
