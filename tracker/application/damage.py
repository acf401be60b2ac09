"""Keeps one damaged record from stopping the work on everyone else."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple, TypeVar

from tracker.aggregates.timeline import Facts, Timeline
from tracker.dates import Zones
from tracker.errors import Damaged
from tracker.events import Event
from tracker.lockstep import Steps
from tracker.projections.addresses import address_keys
from tracker.projections.engine.evaluation import Evaluation
from tracker.projections.engine.scope import Scope
from tracker.projections.views import search_terms
from tracker.projections.views.damage import Remains
from tracker.projections.views.keys import household_keys, protects_others
from tracker.protocol.model import Protocol
from tracker.protocol.today import Today
from tracker.store.codec import unbundled
from tracker.store.log import Log
from tracker.store.summaries import Summaries
from tracker.values import ERASED

_Result = TypeVar("_Result")


class Unreadable(NamedTuple):
    """It takes the place of a result, and can come back from a worker process."""

    participant: str


def attempt(
    work: Callable[[str, list[Event]], Steps[_Result]], participant: str, bundle: bytes, zones: Zones
) -> Steps[_Result | Unreadable]:
    """A failure of `work` on a sound record is raised as it is."""
    try:
        events = unbundled(bundle, participant)
    except Damaged:
        return Unreadable(participant)
    yield
    try:
        return (yield from work(participant, events))
    except Exception:
        if makes_sense(participant, events, zones):
            raise
        return Unreadable(participant)


def makes_sense(participant: str, events: Sequence[Event], zones: Zones) -> bool:
    """Events can each be read and yet not fit together, as when a correction's target is not among them."""
    try:
        timeline = Timeline(participant, events, zones)
        Facts(timeline).advance(len(timeline.events))
        for event in timeline.events[-1:]:
            timeline.zone_on(event.date)
    except Exception:
        return False
    return True


def remains_of(log: Log, participant: str, protocol: Protocol, day: date) -> Remains:
    """From their last summary, and from those of their events that can be read."""
    readable = log.salvage(participant, identified=True)
    scope = _scope_of(participant, readable, protocol, day)
    timeline, site = scope.facts.timeline, scope.facts.details.get("site")
    search = search_terms.stored([search_terms.Term("id", participant)])
    site, search, stored_keys = Summaries(log.connection).site_search_and_keys(participant) or (site, search, [])
    found = () if timeline.erased else (*stored_keys, *household_keys(scope), *address_keys(scope))
    keys = frozenset(key for key in found if protects_others(key) and ERASED not in key)
    enrolled = timeline.enrolment.date if timeline.enrolment else None
    return Remains(participant, site, enrolled, search, keys, scope, log.last_recorded(participant))


def _scope_of(participant: str, readable: list[Event], protocol: Protocol, day: date) -> Scope:
    """Without any event that does not fit those before it."""
    fitting = readable
    if not makes_sense(participant, readable, protocol.zones):
        fitting = []
        for event in readable:
            if makes_sense(participant, [*fitting, event], protocol.zones):
                fitting.append(event)
    timeline = Timeline(participant, fitting, protocol.zones)
    facts = Facts(timeline).advance(len(timeline.events))
    try:
        return Evaluation(protocol, facts, Today.at(day))
    except Exception:  # It runs rules, to tell whose number a wrong number was.
        return Scope(protocol, facts, Today.at(day))
