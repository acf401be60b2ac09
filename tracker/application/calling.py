"""Hands out calls, so that each person has one caller at a time."""

from datetime import datetime, timedelta
from typing import NamedTuple

import msgspec

from tracker.application.queries import Data, site_asked
from tracker.application.tracker import Tracker
from tracker.application.views import Change
from tracker.errors import Refused
from tracker.projections.lists import too_soon
from tracker.store.claims import Claims
from tracker.store.codec import microseconds, moment_of

CLAIM_TIME = timedelta(minutes=30)


class Claim(NamedTuple):
    account: str
    until: datetime


def claim_next(tracker: Tracker, site: str | None = None) -> Data | None:
    """The first on the call list who may be called now, and whom nobody holds."""
    tracker.account.must("call")
    with tracker.writing() as change:
        change.refresh()
        held = Claims(change.connection).live(microseconds(change.now))
        for participant, call in change.summaries.each_call(change.today, site_asked(change, site)):
            if participant not in held and not too_soon(change.protocol, row := msgspec.json.decode(call), change.now):
                _take(change, participant)
                return tracker.mask(dict(row))
    return None


def claim(tracker: Tracker, participant_id: str) -> None:
    """One person in particular, at any hour, as they may have called back. It renews one's own claim."""
    tracker.account.must("call")
    with tracker.writing() as change:
        participant = change.participant(participant_id).id
        _must_not_be_anothers(change, participant)
        _take(change, participant)


def release(tracker: Tracker, participant_id: str) -> None:
    """One's own claim; a coordinator can end anyone's."""
    tracker.account.must("call")
    with tracker.writing() as change:
        participant = change.participant(participant_id).id
        if not tracker.account.may("coordinate"):
            _must_not_be_anothers(change, participant)
        Claims(change.connection).end([participant])


def claims(tracker: Tracker) -> dict[str, Claim]:
    with tracker.reading() as view:
        live = Claims(view.connection).live(microseconds(view.now))
        return {who: Claim(account, moment_of(until)) for who, (account, until) in live.items() if view.may_see(who)}


def _take(change: Change, participant: str) -> None:
    now, until = microseconds(change.now), microseconds(change.now + CLAIM_TIME)
    Claims(change.connection).take(participant, change.stamp.recorded_by, now, until)


def _must_not_be_anothers(change: Change, participant: str) -> None:
    account, until = Claims(change.connection).live(microseconds(change.now)).get(participant, (None, 0))
    if account not in (None, change.stamp.recorded_by):
        zone = change.protocol.zone
        raise Refused(f"{account} holds {participant}, until {moment_of(until).astimezone(zone):%H:%M} at the latest.")
