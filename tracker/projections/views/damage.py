"""What the lists hold for a participant whose record cannot be read: a fault, and nothing to act on."""

from datetime import date, datetime
from typing import NamedTuple

import msgspec

from tracker.errors import DAMAGED
from tracker.projections.engine.scope import Scope
from tracker.projections.views import ranks
from tracker.projections.views.summary import Summary
from tracker.shapes import ListedTask, ParticipantRow

DAMAGED_KEY = "damaged"
LABEL = "Check by hand: the record is damaged"


class Remains(NamedTuple):
    """What is still known of them."""

    participant: str
    site: str | None
    enrolled: date | None
    search: str
    keys: frozenset[str]
    """Those of their look-up keys that protect other people."""
    scope: Scope
    """Of the events that can be read. Take only facts from it: no rule can be trusted on a part of a record."""
    last_recorded: datetime
    """Whatever cannot be read was recorded by then."""


def stand_in(remains: Remains, day: date) -> Summary:
    """It holds for the one day, so that a record that has been mended is read again."""
    who, enrolled = remains.participant, remains.enrolled or day
    task: ListedTask[date] = {
        "participant": who,
        "name": None,
        "site": remains.site,
        "kind": "rule_fault",
        "label": LABEL,
        "visit": None,
        "subject": None,
        "opens": day,
        "due": day,
        "status": "open",
        "reason": DAMAGED,
        "phone": False,
        "urgent": False,
        "safety": True,
        "completable": False,
        "calling": None,
        "source": None,
        "events": [],
    }
    row: ParticipantRow[date] = {
        "participant": who,
        "name": None,
        "phone": None,
        "site": remains.site,
        "disposition": None,
        "enrolled": enrolled,
        "next_step": "task",
        "next_label": LABEL,
        "next_date": day,
        "no_next_step": False,
        "unreachable": False,
        "faults": [DAMAGED],
        "assignee": None,
    }
    return Summary(
        who,
        day.toordinal(),
        day.toordinal() + 1,
        remains.search,
        remains.site,
        tasks=msgspec.json.encode([task]),
        alert=True,
        remind=True,  # So that every sweep names them.
        kinds="|rule_fault|",
        desk=f"{ranks.ALERT} {date.min} {who}",
        roster=msgspec.json.encode(row),
        lookups="\n".join([DAMAGED_KEY, *sorted(remains.keys)]),
        enrolled=enrolled.toordinal(),
        facets=";!rule_failed;",
        next_day=day.toordinal(),
    )
