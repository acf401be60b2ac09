"""What the study looks like on a day. Every result is plain JSON data."""

import heapq
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

import msgspec

from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.views import View
from tracker.errors import Forbidden, Problem, Refused, suggestion
from tracker.projections import lists
from tracker.projections.evaluation import Evaluation
from tracker.projections.status import guarded, person, status
from tracker.projections.summary import search_text, searchable
from tracker.protocol.model import Protocol

Data = dict[str, Any]
MOST_WORDS = 20


class Listing(NamedTuple):
    """Rows, with the day and the protocol by which they were judged."""

    day: date
    protocol: Protocol
    rows: list[Data]


class CallList(NamedTuple):
    day: date
    protocol: Protocol
    rows: list[Data]
    total: int
    """How many are on the list, whatever the limit."""
    alerts: list[Data]
    """The safety tasks that have opened."""


def listed(tracker: Tracker, view: View, rows: list[Data]) -> Listing:
    """The way out for rows about participants, through the account's mask."""
    return Listing(view.day, view.protocol, tracker.mask(rows))


def _unstored(view: View, site: str | None) -> Iterator[Evaluation]:
    """Those for whom no stored summary answers: everyone about the past, and otherwise the stale."""
    return view.evaluations(None if view.replays else view.summaries.stale(view.day), site)


def site_asked(view: View, site: str | None) -> str | None:
    """A mistyped site must not pass for a day with nobody to call."""
    if site is None:
        return view.account.site
    code: str | None = view.protocol.attributes["site"].find(site)
    if view.account.site is not None:
        if code != view.account.site:
            raise Forbidden(f"This account sees only the site {view.account.site}.")
        return code
    if code and (view.protocol.document.sites or view.replays or view.summaries.has_site(code)):
        return code
    known = list(view.protocol.document.sites) or view.summaries.sites()
    raise Refused(Problem(f"is not a site of this study{suggestion(site, known)}", field="site", value=site))


def _by_urgency(tasks: list[Data]) -> list[Data]:
    return sorted(tasks, key=itemgetter("due", "participant"))


def _stored_tasks(view: View, site: str | None, alerts_only: bool = False) -> list[Data]:
    stored = () if view.replays else view.summaries.tasks(view.day, site, alerts_only)
    return [task for tasks in stored for task in msgspec.json.decode(tasks)]


def call_list(
    tracker: Tracker, clocks: Clocks = NOW, site: str | None = None, limit: int | None = None, offset: int = 0
) -> CallList:
    with tracker.listing(clocks) as view:
        site, end = site_asked(view, site), None if limit is None else offset + limit
        fresh: list[tuple[str, Any]] = []
        tasks = _stored_tasks(view, site, alerts_only=True)
        for scope in _unstored(view, site):
            fresh += filter(None, [lists.call_row(scope)])
            tasks += msgspec.to_builtins(lists.task_rows(scope)) if lists.has_alert(scope) else ()
        stored = [] if view.replays else view.summaries.calls(view.day, site, end)
        total = len(fresh) + (view.summaries.count_calls(view.day, site) if stored or end == 0 else 0)
    ranked = islice(heapq.merge(sorted(fresh, key=itemgetter(0)), stored, key=itemgetter(0)), offset, end)
    rows = [msgspec.json.decode(row) if isinstance(row, bytes) else msgspec.to_builtins(row) for _, row in ranked]
    alerts = [task for task in tasks if task["safety"] and task["status"] != "upcoming"]
    return CallList(view.day, view.protocol, tracker.mask(rows), total, tracker.mask(_by_urgency(alerts)))


def task_list(tracker: Tracker, clocks: Clocks = NOW, site: str | None = None, kind: str | None = None) -> Listing:
    with tracker.listing(clocks) as view:
        site, kinds = site_asked(view, site), view.protocol.task_labels
        if kind is not None and kind not in kinds:
            raise Refused(
                Problem(f"is not a kind of task in this study{suggestion(kind, kinds)}", field="kind", value=kind)
            )
        tasks = _stored_tasks(view, site)
        for scope in _unstored(view, site):
            tasks += msgspec.to_builtins(lists.task_rows(scope))
    return listed(tracker, view, _by_urgency([task for task in tasks if kind in (None, task["kind"])]))


def appointments(tracker: Tracker, clocks: Clocks = NOW, site: str | None = None) -> Listing:
    with tracker.listing(clocks) as view:
        scopes = view.evaluations(view.candidates("booked"), site_asked(view, site))
        rows = [row for scope in scopes for row in lists.appointment_rows(scope)]
    rows.sort(key=itemgetter("appointment", "participant"))
    return listed(tracker, view, msgspec.to_builtins(rows))


def statuses(tracker: Tracker, participants: Sequence[str] | None = None, clocks: Clocks = NOW) -> Listing:
    """Of these participants, or of all. One who was not enrolled by the day is left out."""
    with tracker.reading(clocks) as view:
        if participants is None:
            scopes = view.evaluations()
        else:
            named = (view.participant(participant) for participant in dict.fromkeys(participants))
            scopes = (scope for p in named if (scope := view.evaluate(p.id, p.events)) is not None)
        return listed(tracker, view, [msgspec.to_builtins(status(scope)) for scope in scopes])


def search_words(text: str) -> list[str]:
    words = [word.lstrip("(+").rstrip(",)") for word in searchable(text).split()]
    if not any(words) or not text.isprintable():
        raise Refused("Give an ID, a name or a phone number to look for.")
    if len(words) > MOST_WORDS:
        raise Refused(f"Give at most {MOST_WORDS} words to look for.")
    return words


def find(tracker: Tracker, text: str, site: str | None = None, limit: int | None = None) -> Listing:
    """Anyone whose ID, names, numbers or contacts hold every word, whether or not they are still followed."""
    words = search_words(text)
    with tracker.reading() as view:
        scopes = view.evaluations(None if view.replays else view.summaries.search(words), site_asked(view, site))
        exact = text.strip().casefold()
        rows: list[Data] = []
        for scope in scopes:
            wanted = limit is None or len(rows) < limit or scope["participant"].casefold() == exact
            if wanted and all(word in search_text(scope.facts.timeline) for word in words):
                rows.append(_found(scope))
    rows.sort(key=lambda row: row["participant"].casefold() != exact)
    return listed(tracker, view, msgspec.to_builtins(rows[:limit]))


def _found(scope: Evaluation) -> Data:
    return {
        "participant": scope["participant"],
        **person(scope),
        "disposition": guarded(scope, "the disposition", lambda: scope["disposition"], None),
        "tasks": list(dict.fromkeys(task.kind for task in scope["_tasks"])),
        "recontact": scope["_recontact"],
    }


def protocol_text(tracker: Tracker, clocks: Clocks = NOW) -> str:
    with tracker.reading(clocks) as view:
        return tracker.mask(view.study.version_on(view.day).text)
