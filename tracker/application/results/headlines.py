"""The dashboard's figures. Each counts people, and carries the selection that lists just those people.

They are read from the stored summaries, so only the stale, or everyone about the past, are replayed. None is by arm,
and none is named after a visit or a task, so a mask has nothing to hide.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from tracker.application.queries import site_asked
from tracker.application.tracker import NOW, Clocks, Tracker
from tracker.application.transactions import View
from tracker.projections.views import facets
from tracker.projections.views.selection import Criteria, Selection
from tracker.projections.views.summary import Summary
from tracker.protocol.vocabulary import DISPOSITIONS, ONGOING
from tracker.reports.periods import periods
from tracker.reports.plots import Growth
from tracker.store import census
from tracker.store.census import Headcount
from tracker.store.roster import StoredRoster

DAYS = 7
_REST_OF_WEEK = timedelta(DAYS - 1)
_DROPPED_OUT = ("withdrawn", "lost")
_RECENT = (7, 30, 365)


class Count(NamedTuple):
    people: int
    selection: Selection


class Totals(NamedTuple):
    enrolled: Count
    followed: Count
    dropped_out: Count
    to_call: Count
    overdue: Count
    no_next_step: Count


class Intake(NamedTuple):
    period: str
    new: Count
    total: Count


class Recruitment(NamedTuple):
    target: int | None
    """The whole study's."""
    recent: dict[int, Count]
    """By the number of days, up to and including this one."""
    unit: str
    intakes: list[Intake]
    plot: Growth | None


class Ahead(NamedTuple):
    appointments: Count
    closing: Count


class Calls(NamedTuple):
    today: Count
    week: Count
    spoken_to: Count


class Headlines(NamedTuple):
    day: date
    live: bool
    site: str | None
    totals: Totals
    standings: dict[str, Count]
    sites: dict[str | None, Totals]
    recruitment: Recruitment
    days: dict[date, Ahead]
    week: Ahead
    callers: dict[str, Calls]
    """By their name in lower case, the busiest first."""
    calls: Calls
    failed: Count


class _Facts(NamedTuple):
    headcounts: list[Headcount]
    enrolments: Counter[int]
    facets: list[str]
    """Of those who have something in the week ahead or the week past, or a failed rule."""


def headlines(tracker: Tracker, clocks: Clocks = NOW, site: str | None = None) -> Headlines:
    with tracker.listing(clocks) as view:
        base = Selection(site_asked(view, site))
        facts = _facts(view, base)
    day, counted = view.day, facts.headcounts
    standings = {name: _standing(counted, base, [name]) for name in DISPOSITIONS}
    sites = sorted({each.site for each in counted}, key=lambda code: (code is None, code))
    days, week = _ahead(facts.facets, base, day)
    callers, calls = _calls(facts.facets, base, day)
    [has_failed] = facets.with_flag("rule_failed")
    return Headlines(
        day,
        view.is_live,
        base.site,
        _totals(counted, base),
        {name: count for name, count in standings.items() if count.people},
        {
            code: _totals([c for c in counted if c.site == code], Selection(code, no_site=code is None))
            for code in sites
        },
        _recruitment(facts.enrolments, base, day, view.protocol.recruitment_target),
        days,
        week,
        callers,
        calls,
        Count(sum(has_failed in held for held in facts.facets), base._replace(rule_failed=True)),
    )


def _facts(view: View, base: Selection) -> _Facts:
    facts = _Facts([], Counter(), [])
    if not view.replays:
        facts.headcounts.extend(census.headcounts(view.connection, view.day, base.site))
        facts.enrolments.update(census.enrolments(view.connection, view.day, base.site))
        facts.facets.extend(StoredRoster(view.connection, view.day).facets(_of_the_weeks(base, view.day)))
    everyone, today = base.criteria(), view.day.toordinal()

    def share(own: Summary) -> tuple[Headcount, int, str] | None:
        if own.enrolled is None or not everyone.met_by(own):
            return None
        calls = int(own.due is not None), int(own.due is not None and own.due < today)
        return Headcount(own.site, own.disposition, own.no_next_step, 1, *calls), own.enrolled, own.facets or ""

    unstored = None if view.replays else view.summaries.stale(view.day)
    for headcount, enrolled, held in view.each_summarised(share, unstored):
        facts.headcounts.append(headcount)
        facts.enrolments[enrolled] += 1
        facts.facets.append(held)
    return facts


def _of_the_weeks(base: Selection, day: date) -> Criteria:
    wanted = [
        *facets.with_due("appointment", day, day + _REST_OF_WEEK),
        *facets.with_due("window", day, day + _REST_OF_WEEK),
        *facets.with_call(day - _REST_OF_WEEK, day, None, False),
        *facets.with_flag("rule_failed"),
    ]
    return base.criteria()._replace(facets=[wanted])


def _standing(counted: Sequence[Headcount], base: Selection, dispositions: Sequence[str]) -> Count:
    people = sum(each.people for each in counted if each.disposition in dispositions)
    return Count(people, base._replace(disposition=",".join(dispositions)))


def _totals(counted: Sequence[Headcount], base: Selection) -> Totals:
    return Totals(
        Count(sum(each.people for each in counted), base),
        _standing(counted, base, ONGOING),
        _standing(counted, base, _DROPPED_OUT),
        Count(sum(each.to_call for each in counted), base._replace(to_call="yes")),
        Count(sum(each.overdue for each in counted), base._replace(to_call="overdue")),
        Count(sum(each.people for each in counted if each.no_next_step), base._replace(no_next_step=True)),
    )


def _recruitment(enrolments: Counter[int], base: Selection, day: date, target: int | None) -> Recruitment:
    def enrolled(first: date, last: date) -> Count:
        people = sum(enrolments.get(each, 0) for each in range(first.toordinal(), last.toordinal() + 1))
        return Count(people, base._replace(enrolled_from=first, enrolled_until=last))

    recent = {days: enrolled(day - timedelta(days - 1), day) for days in _RECENT}
    if not enrolments:
        return Recruitment(target, recent, "week", [], None)
    unit, spans = periods(date.fromordinal(min(enrolments)), day)
    intakes, total = [], 0
    for span in spans:
        new = enrolled(span.first, span.last)
        total += new.people
        intakes.append(Intake(span.name, new, Count(total, base._replace(enrolled_until=span.last))))
    totals = [(each.period, each.total.people) for each in intakes]
    plot = Growth("People enrolled so far", totals, None if base.site else target)
    return Recruitment(target, recent, unit, intakes, plot)


def _ahead(everyone: Sequence[str], base: Selection, today: date) -> tuple[dict[date, Ahead], Ahead]:
    """Each day, and the whole week, in which someone who has two days counts once."""
    days = [today + timedelta(step) for step in range(DAYS)]
    week = {day.toordinal() for day in days}

    def counter(kind: str) -> Callable[[date, date], Count]:
        found = Counter(frozenset(week.intersection(facets.days_due(held, kind))) for held in everyone)

        def between(first: date, last: date) -> Count:
            span = range(first.toordinal(), last.toordinal() + 1)
            people = sum(alike for theirs, alike in found.items() if not theirs.isdisjoint(span))
            return Count(people, base._replace(due=kind, due_from=first, due_until=last))

        return between

    booked, closing = counter("appointment"), counter("window")
    whole = Ahead(booked(today, days[-1]), closing(today, days[-1]))
    return {day: Ahead(booked(day, day), closing(day, day)) for day in days}, whole


def _calls(everyone: Sequence[str], base: Selection, today: date) -> tuple[dict[str, Calls], Calls]:
    """Each member of staff, and all of them, for whom someone whom two have called counts once."""
    first = today - _REST_OF_WEEK
    people: Counter[tuple[str | None, str]] = Counter()
    for held in everyone:
        theirs: set[tuple[str | None, str]] = set()
        for day, spoken, name in facets.calls_since(held, first.toordinal()):
            columns = {"week": True, "today": day == today.toordinal(), "spoken_to": spoken}
            theirs.update((by, column) for by in (name, None) for column, counts in columns.items() if counts)
        people.update(theirs)

    def of(by: str | None) -> Calls:
        week = base._replace(called_from=first, called_until=today, called_by=by)
        return Calls(
            Count(people[by, "today"], week._replace(called_from=today)),
            Count(people[by, "week"], week),
            Count(people[by, "spoken_to"], week._replace(spoken_to=True)),
        )

    names = sorted({by for by, _ in people if by}, key=lambda by: (-people[by, "week"], by))
    return {name: of(name) for name in names}, of(None)
