"""The workbench's lists, a page at a time. The summaries settle who is on a page, and only they are evaluated."""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from functools import cached_property
from typing import Generic, NamedTuple, NotRequired, TypedDict, TypeVar

import msgspec

from tracker.application.dead_callees import withheld
from tracker.application.identity import access_log
from tracker.application.queries import site_asked
from tracker.application.search import Search
from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.transactions import View
from tracker.application.workbench.call_order import urgent_calls
from tracker.application.workbench.households import Ties
from tracker.application.workbench.lines import Claim, HeldLines
from tracker.errors import Problem, Refused
from tracker.events import Enrolled
from tracker.projections.engine.evaluation import Evaluation
from tracker.projections.tasks import task_row
from tracker.projections.views import lists, ranks
from tracker.projections.views.call_sheet import do_not_call
from tracker.projections.views.calls_done import done_key
from tracker.projections.views.status import calls, full_name, why_then
from tracker.projections.views.summary import Queue, Sieve, Summary
from tracker.protocol.model import Protocol
from tracker.shapes import CallRow, Household, Match, TaskRow, in_json
from tracker.store.claims import Claims
from tracker.store.codec import microseconds, moment_of

PAGE_SIZE = 25
COUNTED_AHEAD = 500
"""A list is counted only this far past the page, as a full count would cost more the larger the study."""
_HOUSEMATES_SHOWN = 3
_MOST_URGENT = 5000
"""Any beyond these keep their place in the list."""
_WHOLE_LIST = 10**9
_QUEUES = {"rank": "the call list", "waiting": "those who wait", "desk": "tasks"}


class Filters(NamedTuple):
    site: str | None = None
    kind: str | None = None
    overdue: bool = False
    held: bool = False
    text: str | None = None
    assignee: str | None = None


UNFILTERED = Filters()


class Holder(TypedDict):
    name: str
    until: str
    shared: NotRequired[bool]
    """Whether the claim is on someone else, who shares their household or a number."""
    through: NotRequired[str]
    """That someone, where the account may see them."""


class ToCall(CallRow):
    too_soon: str | None
    do_not_call: list[str]
    household: Household
    holder: Holder | None
    """Another account, whose claim covers them."""
    matched: NotRequired[list[Match]]


class WithTasks(TypedDict):
    participant: str
    name: str | None
    site: str | None
    tasks: list[TaskRow]


class Waiting(WithTasks):
    held_back: bool
    until: str | None
    why: str
    callback_at: str | None


_Row = TypeVar("_Row")
_Cells = Mapping[str, object]
"""A row's own keys, before those that say who it is about."""


class Worklist(NamedTuple, Generic[_Row]):
    day: date
    protocol: Protocol
    live: bool
    """Whether it is about this moment, and so can be acted on."""
    rows: list[_Row]
    number: int
    total: int
    more: bool
    """Whether there are more than `total`."""
    size: int = PAGE_SIZE


class _List(NamedTuple, Generic[_Row]):
    """One of the lists: who is on it, and what its rows say."""

    queue: Queue
    shape: type[_Row]
    row: Callable[[View, Evaluation], _Cells]
    before: str = ranks.END
    together: Callable[[Tracker, View, list[Evaluation]], Mapping[str, _Cells]] | None = None
    """Gives the cells that are best worked out for a whole page at once."""


class Agenda(NamedTuple):
    calls: Worklist[ToCall]
    alerts: Worklist[WithTasks]
    adrift: int
    """How many are active with no next step."""


def agenda(tracker: Tracker, clocks: Clocks = NOW, filters: Filters = UNFILTERED, number: int = 1) -> Agenda:
    """`to_call` and `alerts` from one reading. Of the filters, only the site bears on more than the calls."""
    at_site = Filters(filters.site)
    with tracker.listing(clocks) as view:
        reading = _Reading(tracker, view)
        calls, open_alerts = reading.page(_CALLS, filters, number), reading.page(_ALERTS, at_site, 1)
        adrift = reading.count_adrift(filters.site)
    _log_access(tracker, _CALLS.queue, filters)
    _log_access(tracker, _ALERTS.queue, at_site)
    return Agenda(calls, open_alerts, adrift)


def to_call(tracker: Tracker, clocks: Clocks = NOW, filters: Filters = UNFILTERED, number: int = 1) -> Worklist[ToCall]:
    """Urgent calls first, and then the rest in the call list's order."""
    return _page(tracker, clocks, _CALLS, filters, number)


def calls_done(tracker: Tracker, site: str | None = None, by: str | None = None) -> int | None:
    """How many a call or an interview of today has taken off the list. Nothing while the summaries are of no use."""
    with tracker.reading() as view:
        if view.replays:
            return None
        key, site = done_key(view.today, by), site_asked(view, site)
        done = view.summaries.with_keys([key]).get(key, [])
        return len(done if site is None else view.summaries.at_site(site, done))


def has_nobody(tracker: Tracker) -> bool:
    """Whether the study has yet to enrol anyone, at any site."""
    with tracker.reading() as view:
        return not view.log.select_notifications(None, 1, topics=[Enrolled.TOPIC])


def waiting(tracker: Tracker, clocks: Clocks = NOW, site: str | None = None, number: int = 1) -> Worklist[Waiting]:
    """Those who have a phone task but are not on the call list."""
    return _page(tracker, clocks, _List("waiting", Waiting, _waiting), Filters(site), number)


def at_the_desk(
    tracker: Tracker, clocks: Clocks = NOW, filters: Filters = UNFILTERED, number: int = 1
) -> Worklist[WithTasks]:
    """A row for each person, with their desk tasks. An open safety task is shown whatever the kind asked for."""

    def row(view: View, scope: Evaluation) -> _Cells:
        tasks = [task_row(scope, task) for task in lists.desk_tasks(scope)]
        return {"tasks": [task for task in tasks if is_asked_for(task) or _is_alert(task)]}

    def is_asked_for(task: TaskRow[date]) -> bool:
        is_theirs = filters.assignee is None or filters.assignee.casefold() == task.get("assignee", "").casefold()
        return is_theirs and filters.kind in (None, task["kind"])

    return _page(tracker, clocks, _List("desk", WithTasks, row), filters, number)


def alerts(tracker: Tracker, clocks: Clocks = NOW, site: str | None = None) -> Worklist[WithTasks]:
    """The head of the desk's list: those with an open safety task."""
    return _page(tracker, clocks, _ALERTS, Filters(site), 1)


def kinds(tracker: Tracker, protocol: Protocol, phone: bool | None = None) -> list[tuple[str, str]]:
    """The kinds of task on the call list, the desk's, or both, with their labels. None of them names a hidden arm."""
    by_phone = {"callback", "trace", "rule_fault", *(kind for kind, task in protocol.tasks.items() if task.spec.phone)}
    safety = {"rule_fault", *(kind for kind, task in protocol.tasks.items() if task.spec.safety)}
    return [
        (kind, label)
        for kind, label in protocol.task_labels.items()
        if (phone in (None, kind in by_phone) or (not phone and kind in safety) or kind == protocol.staff_task)
        and (tracker.mask.code(kind), tracker.mask.code(label)) == (kind, label)
    ]


def must_be_a_kind(tracker: Tracker, protocol: Protocol, kind: str) -> None:
    if kind not in dict(kinds(tracker, protocol)):
        raise Refused(Problem("is not a kind of task in this study", field="kind", value=kind))


def sites(tracker: Tracker) -> list[tuple[str, str]]:
    """Those among which the account can choose, with their labels."""
    if tracker.account.site:
        return []
    with tracker.reading() as view:
        named = [(code, site.label or code) for code, site in view.protocol.document.sites.items()]
        return named or [(code, code) for code in view.summaries.sites()]


def holders(view: View) -> dict[str, Holder]:
    """For each participant who is held, by whom, and until when in the study's zone."""
    return {
        participant: {"name": account, "until": f"{_local(view, moment_of(until)):%H:%M}"}
        for participant, (account, until) in sorted(Claims(view.connection).live(microseconds(view.now)).items())
        if view.may_see(participant)
    }


def holder_of(view: View, participant: str, claim: Claim) -> Holder:
    """Whoever has a claim that covers the participant."""
    holder: Holder = {"name": claim.account, "until": f"{_local(view, moment_of(claim.until)):%H:%M}"}
    if claim.participant != participant:
        holder["shared"] = True
        if view.may_see(claim.participant):
            holder["through"] = claim.participant
    return holder


def held(tracker: Tracker) -> dict[str, Holder]:
    with tracker.reading() as view:
        return holders(view)


def is_now(tracker: Tracker, clocks: Clocks) -> bool:
    with tracker.reading(clocks) as view:
        return view.is_live


def _local(view: View, moment: datetime) -> datetime:
    return moment.astimezone(view.protocol.zone)


def _is_alert(task: TaskRow[date]) -> bool:
    return bool(task["safety"] and task["status"] != "upcoming")


def _page(tracker: Tracker, clocks: Clocks, kind: _List[_Row], filters: Filters, number: int) -> Worklist[_Row]:
    with tracker.listing(clocks) as view:
        page = _Reading(tracker, view).page(kind, filters, number)
    _log_access(tracker, kind.queue, filters)
    return page


def _log_access(tracker: Tracker, queue: Queue, filters: Filters) -> None:
    if filters.text:
        access_log.searched(tracker)
    else:
        access_log.listed(tracker, _QUEUES[queue])


class _Reading:
    """However many lists are drawn from it, a past day is replayed once."""

    def __init__(self, tracker: Tracker, view: View) -> None:
        self.tracker = tracker
        self.view = view

    @cached_property
    def unstored(self) -> list[Summary]:
        """Of those for whom no stored summary answers, and who are on some list or adrift."""
        view = self.view
        stale = None if view.replays else view.summaries.stale(view.day)
        return list(view.each_summarised(_if_listed, stale))

    def count_adrift(self, site: str | None) -> int:
        view, site = self.view, site_asked(self.view, site)
        stored = 0 if view.replays else view.summaries.count_adrift(view.day, site)
        return stored + sum(each.no_next_step for each in self.unstored if site in (None, each.site))

    def page(self, kind: _List[_Row], filters: Filters, number: int) -> Worklist[_Row]:
        tracker, view, end = self.tracker, self.view, number * PAGE_SIZE + COUNTED_AHEAD
        sieve = _sieve(tracker, view, kind.queue, filters)._replace(before=kind.before)
        search = Search(view, tracker.mask, filters.text, sieve.site) if filters.text else None
        found = _head(view, sieve, _WHOLE_LIST if search else end + 1, self.unstored)
        if search:
            found = sorted((who for who in found if who in search.scores), key=search.scores.__getitem__)
        # A list shrinks as it is worked, so a page past its end gives the last.
        number = max(1, min(number, -(-len(found) // PAGE_SIZE)))
        rows = self._rows(kind, found[(number - 1) * PAGE_SIZE : number * PAGE_SIZE], search)
        return Worklist(view.day, view.protocol, view.is_live, rows, number, min(len(found), end), len(found) > end)

    def _rows(self, kind: _List[_Row], shown: list[str], search: Search | None) -> list[_Row]:
        tracker, view = self.tracker, self.view
        evaluated = {scope["participant"]: scope for scope in view.everywhere(shown)}  # The sieve has kept to the site.
        scopes = [evaluated[participant] for participant in shown if participant in evaluated]
        more = kind.together(tracker, view, scopes) if kind.together else {}
        cells = [{**_who(scope), **kind.row(view, scope), **more.get(scope["participant"], {})} for scope in scopes]
        if search:
            cells = [{**each, "matched": search.matched(scope)} for each, scope in zip(cells, scopes, strict=True)]
        if kind.queue == "desk":
            cells = [*(_damaged(view, who) for who in shown if who in view.damaged), *cells]
        return [tracker.mask.of(kind.shape, in_json(kind.shape, each)) for each in cells]


def _if_listed(summary: Summary) -> Summary | None:
    """Without its bulk, as there may be one for everyone."""
    if not (summary.rank or summary.waiting or summary.desk or summary.no_next_step):
        return None
    return summary._replace(search="", tasks=None, roster=None, lookups=None, facets=None)


def _sieve(tracker: Tracker, view: View, queue: Queue, filters: Filters) -> Sieve:
    if filters.kind is not None:
        must_be_a_kind(tracker, view.protocol, filters.kind)
    return Sieve(
        queue,
        site_asked(view, filters.site),
        filters.kind,
        view.day if filters.overdue else None,
        None if not filters.held else list(holders(view)) if view.is_live else [],
        assignee=filters.assignee,
    )


def _head(view: View, sieve: Sieve, limit: int, unstored: list[Summary]) -> list[str]:
    """The first participants of a list, from the summaries that hold, and afresh for everyone else."""
    places = [] if view.replays else view.summaries.places(view.day, sieve, limit)
    urgent: set[str] = set()
    if sieve.queue == "rank" and not view.replays:
        urgent.update(urgent_calls(view, sieve.site, sieve.kind, min(limit, _MOST_URGENT)))
        among = urgent if sieve.among is None else urgent.intersection(sieve.among)
        places += view.summaries.places(view.day, sieve._replace(among=among), limit) if among else []
    for summary in filter(sieve.passes, unstored):
        places.append((getattr(summary, sieve.queue), summary.participant))
        if sieve.queue == "rank" and summary.call and msgspec.json.decode(summary.call)["urgent"]:
            urgent.add(summary.participant)
    in_order = sorted(set(places), key=lambda place: (place[1] not in urgent, place))
    return [participant for _, participant in in_order[:limit]]


def _damaged(view: View, participant: str) -> dict[str, object]:
    summary = view.stand_in(participant)
    tasks = msgspec.json.decode(summary.tasks or b"[]")
    return {"participant": participant, "name": None, "site": summary.site, "tasks": tasks}


def _who(scope: Evaluation) -> _Cells:
    return {"participant": scope["participant"], "name": full_name(scope), "site": scope.facts.details.get("site")}


def _call(view: View, scope: Evaluation) -> _Cells:
    listed = lists.call_row(scope)
    if listed is None:
        raise Refused("The stored projections differ from the log. `tracker rebuild` mends this.")
    too_soon = lists.too_soon(view.protocol, listed[1], view.now) if view.is_live else None
    return {**listed[1], "too_soon": too_soon, "do_not_call": do_not_call(scope)}


def _from_other_records(tracker: Tracker, view: View, scopes: list[Evaluation]) -> Mapping[str, _Cells]:
    calls = {scope["participant"]: lists.call_row(scope) for scope in scopes}
    roles = {who: listed[1]["calling"] for who, listed in calls.items() if listed}
    dead = withheld(view, scopes, roles)
    return {who: {**cells, **dead.get(who, {})} for who, cells in _housemates(tracker, view, scopes).items()}


def _housemates(tracker: Tracker, view: View, scopes: list[Evaluation]) -> Mapping[str, _Cells]:
    """Only for the present, since on another day nobody is called."""
    people = [scope["participant"] for scope in scopes]
    if not view.is_live:
        return {who: {"household": {"members": [], "total": 0}, "holder": None} for who in people}
    households = Ties(view, scopes).households(_HOUSEMATES_SHOWN)
    held = {who: holder_of(view, who, claim) for who, claim in HeldLines(view).by_others(people, tracker.user).items()}
    return {who: {"household": households[who], "holder": held.get(who)} for who in people}


def _waiting(view: View, scope: Evaluation) -> _Cells:
    return {
        "tasks": [task_row(scope, task) for task in scope.tasks if task.phone],
        "held_back": lists.is_held_back(scope),
        "until": scope.recontact,
        "why": why_then(scope),
        "callback_at": calls(scope)["callback_at"],
    }


def _alerts(view: View, scope: Evaluation) -> _Cells:
    return {"tasks": list(filter(_is_alert, (task_row(scope, task) for task in lists.desk_tasks(scope))))}


_CALLS = _List("rank", ToCall, _call, together=_from_other_records)
_ALERTS = _List("desk", WithTasks, _alerts, before=lists.AFTER_ALERTS)
