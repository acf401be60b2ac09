"""The list of those who may be enrolled twice."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from tracker.application.identity import access_log
from tracker.application.intake import lookalikes
from tracker.application.intake.entry import dated
from tracker.application.queries import Listing, listed, site_asked
from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.transactions import View
from tracker.projections.engine.evaluation import Evaluation
from tracker.projections.standing import consented
from tracker.projections.views.status import guarded, person
from tracker.projections.views.traits import PREFIX, keys_of_all, traits_of
from tracker.protocol.vocabulary import ONGOING
from tracker.rows import RowFields
from tracker.shapes import DuplicatePair

_STOPS = {"died": "has died", "withdrawn": "has withdrawn"}


class _Record(NamedTuple):
    participant: str
    name: str | None
    site: str | None
    disposition: str | None
    stop: str | None
    """Why they must not be called, in words."""


def _record(scope: Evaluation) -> _Record:
    who, disposition = person(scope), guarded(scope, "the disposition", lambda: scope["disposition"], None)
    stop = _STOPS.get(disposition or "") or (None if consented(scope, "contact") else "has refused contact")
    return _Record(scope["participant"], who["name"], who["site"], disposition, stop)


def _candidates(view: View) -> set[str] | None:
    """Those who share a key with someone, or `None` for everyone where the stored keys are of no use."""
    if view.replays:
        return None
    stale = view.summaries.stale(view.day)
    near_stale = view.summaries.with_keys(keys_of_all(view.each_evaluated(traits_of, stale))).values()
    return set(chain(stale, *near_stale, *view.summaries.sharing(PREFIX)))


def _danger(two: Sequence[_Record]) -> str | None:
    for stopped, other in (two, two[::-1]):
        if stopped.stop and not other.stop and other.disposition in (*ONGOING, None):
            return f"{stopped.participant} {stopped.stop}, but {other.participant} is still followed"
    return None


def _row(two: Sequence[_Record], reason: str) -> DuplicatePair:
    danger = _danger(two)
    return {
        "participants": [each.participant for each in two],
        "reason": f"{danger}: {reason}" if danger else reason,
        "urgent": danger is not None,
        "names": [each.name for each in two],
        "sites": [each.site for each in two],
        "dispositions": [each.disposition for each in two],
    }


def duplicates(tracker: Tracker, clocks: Clocks = NOW, site: str | None = None) -> Listing[DuplicatePair]:
    """The urgent first, and then by ID. With `site`, those of whom either is there."""
    from tracker.projections.views.pairs import likely_pairs

    with tracker.listing(clocks) as view:
        site = site_asked(view, site)
        pairs = list(likely_pairs(view.each_evaluated(traits_of, _candidates(view))))
        paired = {who for pair in pairs for who in (pair.one, pair.other)}
        records = {each.participant: each for each in view.each_evaluated(_record, paired)}
    rows = [_row((records[pair.one], records[pair.other]), pair.reason) for pair in pairs]
    rows = [row for row in rows if site is None or site in row["sites"]]
    rows.sort(key=lambda row: (not row["urgent"], row["participants"]))
    access_log.listed(tracker, "duplicates")
    return listed(tracker, view, rows, DuplicatePair)


def before_enrolment(tracker: Tracker, participant: str, row: RowFields) -> list[lookalikes.Lookalike]:
    """Whom this enrolment would duplicate. An ID that is in use has none, as recording will answer for it."""
    tracker.account.must("coordinate")
    row = dated(tracker, participant, row)
    with tracker.reading() as view:
        is_free = participant and participant.isprintable() and not view.summaries.among([participant])
        found = lookalikes.of_row(view, participant, row) if is_free else []
    if found:
        access_log.searched(tracker)
    return found
