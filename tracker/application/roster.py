"""The list of everyone: filtered, sorted and counted."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

import msgspec

from tracker.application.identity import access_log
from tracker.application.roster_filters import checked, order_of
from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.transactions import View
from tracker.projections.views.selection import Criteria, Order, Place
from tracker.projections.views.selection import Selection as Selection
from tracker.projections.views.summary import Summary
from tracker.protocol.model import Protocol
from tracker.shapes import ParticipantRow
from tracker.store.roster import StoredRoster

EVERYONE = Selection()
_BY_THE_RULES = ("disposition", "visit", "visit_status", "task", "task_status", "due", "due_from", "due_until")


class Roster(NamedTuple):
    day: date
    protocol: Protocol
    live: bool
    """Whether it is about this moment."""
    rows: list[ParticipantRow]
    total: int
    """How many were selected, whatever the limit."""
    selection: Selection
    """As it was understood."""
    offset: int
    unjudged: int
    """How many the filters may have missed, because a rule failed for them."""


class _Fresh(NamedTuple):
    """Someone for whom no stored summary answers."""

    place: Place
    row: bytes | None
    """Only if they meet the first criteria."""
    meets: list[bool]


class Matches:
    """Those who meet each of several criteria, whether their summaries are stored, stale or of no use."""

    def __init__(
        self, view: View, several: Sequence[Criteria], order: Order | None = None, among: Collection[str] | None = None
    ) -> None:
        """`among` keeps to a few participants, who are evaluated afresh."""
        self._several, self._order = several, order or Order()
        self._stored = None if view.replays or among is not None else StoredRoster(view.connection, view.day)

        def judged(summary: Summary) -> _Fresh | None:
            meets = [criteria.met_by(summary) for criteria in several]
            if not any(meets):
                return None
            place = Place(getattr(summary, self._order.field), summary.participant)
            return _Fresh(place, summary.roster if meets[0] else None, meets)

        unstored = view.summaries.stale(view.day) if self._stored else among
        self._fresh = list(view.each_summarised(judged, unstored))

    def counts(self) -> list[int]:
        stored = self._stored.counts(self._several) if self._stored else [0] * len(self._several)
        return [count + sum(each.meets[n] for each in self._fresh) for n, count in enumerate(stored)]

    def participants(self, limit: int | None = None, which: int = 0) -> list[str]:
        """Those who meet one of the criteria, in order."""
        stored = self._stored.places(self._several[which], self._order, limit) if self._stored else []
        return self._order.of(stored + [each.place for each in self._fresh if each.meets[which]])[:limit]

    def rows(self, participants: Sequence[str]) -> list[ParticipantRow]:
        """Of some who meet the first criteria. They are not yet masked."""
        rows = {each.place.participant: each.row for each in self._fresh if each.row}
        if self._stored:
            rows |= self._stored.rows([who for who in participants if who not in rows])
        return [msgspec.json.decode(rows[who]) for who in participants]


def participants(
    tracker: Tracker,
    clocks: Clocks = NOW,
    selection: Selection = EVERYONE,
    limit: int | None = None,
    offset: int = 0,
    sort: str | None = None,
) -> Roster:
    """In order of ID, unless `sort` names a column. With a limit, an offset past the end gives the last page."""
    order = order_of(sort)
    with tracker.listing(clocks) as view:
        selection = checked(tracker, view, selection)
        matches = Matches(view, [each.criteria() for each in (selection, *_doubtful(selection))], order)
        total, *failed = matches.counts()
        if limit and offset >= total:
            offset = max(0, total - 1) // limit * limit
        rows = matches.rows(matches.participants(None if limit is None else offset + limit)[offset:])
        live = view.is_live
    access_log.listed(tracker, "participants")
    unjudged = failed[0] - failed[1] if failed else 0
    masked = tracker.mask.of(list[ParticipantRow], rows)
    return Roster(view.day, view.protocol, live, masked, total, selection, offset, unjudged)


def _doubtful(selection: Selection) -> list[Selection]:
    """Where a filter hangs on the rules: all at the site for whom one failed, and those of them who are listed."""
    if not any(getattr(selection, name) for name in _BY_THE_RULES):
        return []
    return [Selection(selection.site, rule_failed=True), selection._replace(rule_failed=True)]


def counts(tracker: Tracker, clocks: Clocks, selections: Sequence[Selection]) -> list[int]:
    """How many `participants` would list for each, in one pass."""
    with tracker.listing(clocks) as view:
        return counts_in(tracker, view, selections)


def counts_in(tracker: Tracker, view: View, selections: Sequence[Selection]) -> list[int]:
    return Matches(view, [checked(tracker, view, each).criteria() for each in selections]).counts()
