"""What is stored about each participant, so that today's lists need no replay. It is only a cache."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import Literal, NamedTuple

import msgspec

from tracker import events as e
from tracker.aggregates.timeline import Timeline
from tracker.dates import NEVER
from tracker.lockstep import Steps, alone
from tracker.projections.engine.evaluation import evaluate_timeline
from tracker.projections.engine.scope import Scope
from tracker.projections.reminders import due_now
from tracker.projections.staff_work import assignee_of
from tracker.projections.tasks import Task
from tracker.projections.views import lists, ranks, search_terms
from tracker.projections.views.call_turns import turn_keys
from tracker.projections.views.calls_done import done_keys
from tracker.projections.views.facets import facets
from tracker.projections.views.keys import keys
from tracker.projections.views.roster import roster_row
from tracker.projections.views.status import guarded
from tracker.projections.views.visit_counts import VisitCounts, visit_counts
from tracker.protocol.model import Protocol
from tracker.spellings import searchable as searchable


class Summary(NamedTuple):
    """It holds from `valid_from` up to, not including, `valid_until`. Days are ordinals."""

    participant: str
    valid_from: int
    valid_until: int
    search: str
    site: str | None = None
    rank: str | None = None
    """Their place on the call list, if they are on it."""
    call: bytes | None = None
    tasks: bytes | None = None
    alert: bool = False
    booked: bool = False
    remind: bool = False
    due: int | None = None
    """The day on which their call is due, if they are on the call list."""
    kinds: str | None = None
    """Of the tasks that put them on the call list or the desk's, each between two bars, and whose those tasks are."""
    waiting: str | None = None
    """Their place among those who have a phone task but are not on the call list."""
    desk: str | None = None
    """Their place among those who have desk tasks."""
    roster: bytes | None = None
    """Their row on the list of everyone, once they are enrolled."""
    disposition: str | None = None
    no_next_step: bool = False
    lookups: str | None = None
    """Their `keys`, one to a line. The store indexes each."""
    enrolled: int | None = None
    """This and the next four are what an import's overview counts."""
    no_number: bool = False
    visits_completed: int = 0
    visits_judged: int = 0
    visits_in_window: int = 0
    facets: str | None = None
    """What the list of everyone is filtered by. The next three are what it is sorted by."""
    sorted_name: str | None = None
    sorted_assignee: str | None = None
    next_day: int | None = None


Queue = Literal["rank", "waiting", "desk"]


class Sieve(NamedTuple):
    """Which summaries a list wants. The store asks the same of its rows, in SQL."""

    queue: Queue
    site: str | None = None
    kind: str | None = None
    due_before: date | None = None
    among: Collection[str] | None = None
    words: Sequence[str] = ()
    before: str = ranks.END
    """Only the places that sort before this."""
    assignee: str | None = None

    @property
    def tokens(self) -> list[str]:
        """What a summary's `kinds` must hold."""
        wanted = [self.kind, self.assignee and _assigned(self.queue, self.assignee)]
        return [f"|{token}|" for token in wanted if token is not None]

    def passes(self, summary: Summary) -> bool:
        place = getattr(summary, self.queue)
        return (
            place is not None
            and place < self.before
            and self.site in (None, summary.site)
            and all(token in (summary.kinds or "") for token in self.tokens)
            and (self.due_before is None or (summary.due is not None and summary.due < self.due_before.toordinal()))
            and (self.among is None or summary.participant in self.among)
            and all(word in summary.search for word in self.words)
        )


def summarise(protocol: Protocol, timeline: Timeline, day: date, next_amendment: date) -> Summary:
    return alone(summary_steps(protocol, timeline, day, next_amendment))


def summary_steps(protocol: Protocol, timeline: Timeline, day: date, next_amendment: date) -> Steps[Summary]:
    scope = evaluate_timeline(protocol, timeline, day)
    yield
    start, search = day.toordinal(), search_text(timeline)
    if scope is None:
        until = timeline.enrolment.date if timeline.enrolment else NEVER
        return Summary(timeline.participant, start, until.toordinal(), search)
    yield
    kinds = [task.kind for task in lists.desk_tasks(scope)]
    yield
    listed = roster_row(scope)
    yield
    rank, call = lists.call_row(scope) or (None, None)
    tasks = lists.task_rows(scope)
    alert, booked = lists.has_alert(scope), lists.is_booked(scope)
    waiting, desk = None if call else lists.waiting_place(scope), lists.desk_place(scope)
    kinds = [*(call["tasks"] if call else ()), *kinds, *_assignments(scope)]
    # A failing rule is left for the sweep to report.
    remind = guarded(scope, "the reminders", lambda: bool(due_now(scope)), True)
    yield
    lookups = "\n".join([*keys(scope), *turn_keys(rank, call), *(() if call else done_keys(scope))]) or None
    yield
    counts = guarded(scope, "the visits", lambda: visit_counts(scope), VisitCounts())
    yield
    filtered_by = facets(scope, listed, call["due"] if call else None)
    listed["faults"] = list(scope.faults)
    return Summary(
        timeline.participant,
        start,
        min(scope.today.horizon, next_amendment).toordinal(),
        search,
        scope.facts.details.get("site"),
        rank,
        msgspec.json.encode(call) if call else None,
        msgspec.json.encode(tasks) if tasks else None,
        alert,
        booked,
        remind,
        call["due"].toordinal() if call else None,
        f"|{'|'.join(dict.fromkeys(kinds))}|" if kinds else None,
        waiting,
        desk,
        msgspec.json.encode(listed),
        listed["disposition"],
        listed["no_next_step"],
        lookups,
        listed["enrolled"].toordinal(),
        listed["phone"] is None,
        *counts,
        filtered_by,
        _surname_first(scope) if listed["name"] else None,
        listed["assignee"].casefold() if listed["assignee"] else None,
        listed["next_date"].toordinal() if listed["next_date"] else None,
    )


def _surname_first(scope: Scope) -> str:
    names = (scope.facts.details.get(part) for part in ("last_name", "first_name"))
    return " ".join(searchable(name) for name in names if name)


def _assigned(queue: Queue, assignee: str) -> str:
    return f"{queue} of {assignee.casefold()}"


def _assignments(scope: Scope) -> Iterator[str]:
    if scope.facts.by_type.keys().isdisjoint([e.AssigneeChanged.TOPIC, e.TaskAdded.TOPIC]):
        return
    calls = [task for task in scope.tasks if task.phone]
    opened = [task for task in calls if scope.today.reached(task.opens)]
    queues: dict[Queue, list[Task]] = {"rank": opened, "waiting": calls, "desk": lists.desk_tasks(scope)}
    for queue, tasks in queues.items():
        yield from (_assigned(queue, name) for task in tasks if (name := assignee_of(scope, task)))


def search_text(timeline: Timeline) -> str:
    """All that they can be found by."""
    return search_terms.stored(search_terms.terms(timeline))
