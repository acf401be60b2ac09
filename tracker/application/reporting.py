"""The reports of a whole study, within an account's site and mask. One replay is kept until the log or day changes."""

from datetime import date
from threading import Lock
from typing import NamedTuple

from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.views import View
from tracker.errors import Forbidden, Problem, Refused
from tracker.reports import tally
from tracker.reports.model import Figure, Row
from tracker.reports.tally import REPORTS, By, Tally

KEPT = 32


class Section(NamedTuple):
    name: str
    title: str
    definition: str
    figures: list[Figure]


class Dashboard(NamedTuple):
    day: date
    by: By
    has_arms: bool
    failed: list[str]
    sections: list[Section]


class _Key(NamedTuple):
    head: bytes
    """Unlike a position, it tells two studies apart. A later move or erasure changes even what was `known_at`."""
    through: int | None
    day: date
    site: str | None
    hides_arm: bool


_kept: dict[_Key, Tally] = {}
_replaying = Lock()


def _key(tracker: Tracker, view: View) -> _Key:
    return _Key(view.log.last_hash(), view.log.through, view.day, view.account.site, tracker.mask.hides_arm)


def _replay(view: View, hides_arm: bool) -> Tally:
    """For an account with a site, those who have moved to it are its own on every day, as in `View.may_see`."""
    return tally.summed(
        tally.contribution(
            scope, view.account.site or scope.facts.details.get("site"), None if hides_arm else scope["arm"]
        )
        for scope in view.evaluations()
    )


def tallied(tracker: Tracker, clocks: Clocks = NOW) -> tuple[Tally, View]:
    """The tally is shared, so it must not be changed. The view is closed: it gives the day and the protocol."""
    with tracker.reading(clocks) as view:
        if (found := _kept.get(_key(tracker, view))) is not None:
            return found, view
    # Those who wait hold no connection, and most find their answer made when their turn comes.
    with _replaying, tracker.reading(clocks) as view:
        if (key := _key(tracker, view)) not in _kept:
            _kept[key] = _replay(view, key.hides_arm)
            if len(_kept) > KEPT:
                del _kept[next(iter(_kept))]
        return _kept[key], view


def rows(tracker: Tracker, report: str, clocks: Clocks = NOW) -> list[Row]:
    return tally.rows(tallied(tracker, clocks)[0], report)


def dashboard(tracker: Tracker, clocks: Clocks = NOW, by: str = "site") -> Dashboard:
    if by not in ("site", "arm"):
        raise Refused(Problem("must be site or arm", field="by", value=by))
    if by == "arm" and tracker.mask.hides_arm:
        raise Forbidden("A masked account may not compare arms.")
    compared: By = "arm" if by == "arm" else "site"
    found, view = tallied(tracker, clocks)
    parts = view.protocol.arms if compared == "arm" else view.protocol.document.sites
    labels = {code: part.label for code, part in parts.items() if part.label}
    sections = [
        Section(name, report.title, report.definition, tally.figures(found, name, compared, labels))
        for name, report in REPORTS.items()
    ]
    return Dashboard(view.day, compared, any(found.values("arm")), sorted(found.failed), sections)
