"""One visit of one participant: its window, its booking, its forms, and how it was finished."""

from collections.abc import Callable, Sequence
from datetime import date

from tracker import events as e
from tracker.dates import NEVER, ONE_DAY, Span, spelled
from tracker.projections.engine.records import EventRecord, Record, copies_of, record_of
from tracker.projections.engine.scope import Bound, Scope
from tracker.projections.holds import first_free, last_free
from tracker.protocol import operators, parts
from tracker.protocol.faults import RuleError
from tracker.protocol.rules import Rule
from tracker.protocol.today import plain
from tracker.protocol.visit_codes import Occurrence, occurrence
from tracker.protocol.vocabulary import RuleValue


class VisitRecord(Record):
    """`rules` is `None` for a visit that the protocol does not plan. A rule can compare it with its code."""

    __slots__ = ("bookable", "events", "item", "number", "rules")

    def __init__(self, scope: Scope, code: str) -> None:
        self.scope = scope
        self.rules: parts.Visit | None = None
        self.item: str | None = None
        self.number: int | None = None
        found = occurrence(scope.protocol.visits, code)
        if found is not None:
            self.rules, self.item, self.number = found
        self.bookable: tuple[date | None, date | None] | None = None
        self.events: Sequence[e.Event] = scope.facts.by_visit.get(code) or []
        self["code"] = code

    def __missing__(self, name: str) -> RuleValue:
        find = _PROPERTIES.get(name)
        value = self[name] = find(self) if find else self.find(name)
        return value

    @property
    def variables(self) -> Bound | None:
        """What its rules are given. Nothing where it belongs to an event that does not stand."""
        if self.rules is None or self.item is None:
            return (self,)
        bound = self.scope.every_visit.items_of(self.rules).get(self.item)
        return None if bound is None else (*bound, self)

    def run(self, rule: Rule | None, *more: RuleValue) -> RuleValue:
        if rule is None:
            return None
        if self.item is None:
            return rule.run(self.scope, self, *more)
        variables = self.variables
        return None if variables is None else rule.run(self.scope, *variables, *more)

    def span(self, rule: Rule | None) -> Span | None:
        value = self.run(rule)
        if value is not None and type(value) is not Span:
            raise RuleError(f"the visit {self['code']} needs a span, not {operators.kind_of(value)}")
        return value

    def day(self, rule: Rule | None, *variables: RuleValue) -> date | None:
        value: date | None = plain(self.run(rule, *variables))
        if value is not None and type(value) is not date:
            raise RuleError(f"the visit {self['code']} needs a date, not {operators.kind_of(value)}")
        return value

    def __eq__(self, other: object) -> bool:
        return self is other or (type(other) is str and other == self["code"])

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(self["code"])

    def __repr__(self) -> str:
        return str(self["label"])


class Visits(dict[str, VisitRecord]):
    """Every visit by its code, whether or not it applies."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._items: dict[str, dict[str, Bound]] = {}
        self._copies: dict[str, dict[str, list[EventRecord]]] = {}

    def __missing__(self, code: str) -> VisitRecord:
        visit = self[code] = VisitRecord(self.scope, code)
        return visit

    def items_of(self, rules: parts.Visit) -> dict[str, Bound]:
        """The variables of a visit's `for_each`, by the key of each event."""
        if rules.code not in self._items:
            firings = rules.loop.run(self.scope) if rules.loop else []
            items = {_item_key(rules, bound): bound for bound in firings}
            if len(items) < len(firings):
                raise RuleError(f"the `for_each` of the visit {rules.code} gives one event twice")
            self._items[rules.code] = items
        return self._items[rules.code]

    def copies_of(self, form: str) -> dict[str, list[EventRecord]]:
        """By the code of their visit."""
        if form not in self._copies:
            found: dict[str, list[EventRecord]] = {}
            for copy in copies_of(self.scope, form):
                if type(copy["visit"]) is VisitRecord:
                    found.setdefault(copy["visit"]["code"], []).append(copy)
            self._copies[form] = found
        return self._copies[form]


def _event_among(bound: Bound) -> EventRecord | None:
    return next((value for value in bound if isinstance(value, EventRecord)), None)


def _item_key(rules: parts.Visit, bound: Bound) -> str:
    record = _event_among(bound)
    if record is None:
        raise RuleError(f"the `for_each` of the visit {rules.code} must give events")
    return event_key(record)


def event_key(record: EventRecord) -> str:
    """Its ID. One report of both sides is two replacements, so each of those has its side too."""
    event = record.event
    if isinstance(event, e.ReplacementReported) and record["side"] != event.side:
        return f"{event.event_id}:{record['side']}"
    return event.event_id


def _target(visit: VisitRecord) -> date | None:
    """An occurrence counts from the first, so that a short month does not move those after it."""
    rules = visit.rules
    if rules is None:
        return None
    if visit.number is None or visit.number == 1:
        return visit.day(rules.target)
    first = visit.scope.every_visit[Occurrence(rules, visit.item, 1).code]
    if first["target"] is None:
        return None
    if rules.spec.counts_from == "previous":
        return _after_previous(visit, rules, visit.number)
    return _spans_after(first["target"], visit.number - 1, first, rules)


def _spans_after(start: date, times: int, visit: VisitRecord, rules: parts.Visit) -> date:
    target: date | None = operators.add(start, operators.multiply(times, visit.span(rules.every)))
    if target is None or target <= start:
        raise RuleError(f"the visit {rules.code} must recur after at least a day")
    return target


def _after_previous(visit: VisitRecord, rules: parts.Visit, number: int) -> date:
    """Works forwards from the last target known, as a long series would be too deep to recurse through."""

    def nth(n: int) -> VisitRecord:
        return visit.scope.every_visit[Occurrence(rules, visit.item, n).code]

    known = next(n for n in range(number - 1, 0, -1) if "target" in nth(n))
    target: date = nth(known)["target"]
    for n in range(known, number):
        previous = nth(n)
        start = previous["date"] or previous["appointment"] or target
        # One that is held very early must not put the next before it in its track.
        target = nth(n + 1)["target"] = max(_spans_after(start, 1, previous, rules), target + ONE_DAY)
    return target


def _label(visit: VisitRecord) -> str:
    if visit.rules is None:
        return str(visit["code"])
    label = visit.rules.label if visit.number is None else f"{visit.rules.label} {visit.number}"
    record = _event_among(visit.variables or ())
    if record is None:
        return label
    surgery = getattr(record.event, "surgery_date", None)
    if surgery is None:
        return f"{label} ({e.title_of(record.event.TOPIC).lower()} of {spelled(record['date'])})"
    side = f"{record['side']} side, " if record["side"] else ""
    return f"{label} ({side}surgery of {spelled(record['surgery_date'])})"


def _number(visit: VisitRecord) -> int | None:
    if visit.rules is None or visit.number is not None or visit.item is None:
        return visit.number
    keys = list(visit.scope.every_visit.items_of(visit.rules))
    return keys.index(visit.item) + 1 if visit.item in keys else None


def _track(visit: VisitRecord) -> str | None:
    """Nothing for the visits that are in no track of their own."""
    if visit.rules is None:
        return None
    name = visit.rules.spec.track or (visit.rules.code if visit.number else None)
    return ":".join(filter(None, (name, visit.item))) or None


def has_ended(visit: VisitRecord) -> bool:
    """Whether an occurrence lies past the `until` of its series. One that was finished early, by that day, does not."""
    last = visit.day(visit.rules.until) if visit.rules else None
    if last is None or visit["target"] is None or visit["target"] <= last:
        return False
    return not (visit.events and visit["completed"] and visit["date"] <= last)


def predates_tracking(visit: VisitRecord) -> bool:
    scope = visit.scope
    if "tracked_from" not in scope.facts.details or "tracked_from" not in scope.protocol.gained or visit.events:
        return False
    return visit["closes"] is not None and bool(visit["closes"] < scope["tracked_from"])


def _applies(visit: VisitRecord) -> bool:
    if visit.rules is None:
        return visit.scope.protocol.document.unplanned_visits and bool(visit.events)
    if visit.rules.is_series and (visit.variables is None or has_ended(visit)):
        return False
    return (visit.rules.applies is None or bool(visit.run(visit.rules.applies))) and not predates_tracking(visit)


def _edge(visit: VisitRecord, key: str, shift: operators.Operator) -> date | None:
    rules, target = visit.rules, visit["target"]
    if rules is None or target is None:
        return None
    if rule := getattr(rules, key):
        return visit.day(rule, target)
    return shift(target, visit.run(rules.window)) if rules.window else target  # type: ignore[no-any-return]


def _first(visit: VisitRecord, cls: type[e.Event]) -> EventRecord | None:
    for event in visit.events:
        if type(event) is cls:
            return record_of(visit.scope, event)
    return None


def copies_at(visit: VisitRecord, form: str) -> list[EventRecord]:
    if form not in visit.scope.facts.by_form:
        return []
    rules = visit.scope.protocol.forms.get(form)
    if rules is not None and not rules.default_visit:
        return [record_of(visit.scope, event) for event in visit.events if getattr(event, "form", None) == form]
    return visit.scope.every_visit.copies_of(form).get(visit["code"], [])


def _finished_by(visit: VisitRecord) -> EventRecord | None:
    """Where the visit was held after a form had stood in for it, the visit itself counts."""
    rules = visit.rules
    ways = rules.spec.finished_by if rules else ["visit_completed"]
    if "visit_completed" in ways and (held := _first(visit, e.VisitCompleted)):
        return held
    if rules is None or not (rules.finishing_forms or parts.ALL_FORMS in ways):
        return None
    firsts = [copies[0] for form in rules.finishing_forms if (copies := copies_at(visit, form))]
    if parts.ALL_FORMS in ways and visit["forms"] and not visit["missing"]:
        firsts.append(max((copies_at(visit, form)[0] for form in visit["forms"]), key=lambda copy: copy["order"]))
    return min(firsts, key=lambda copy: copy["order"]) if firsts else None


def booking_on(visit: VisitRecord, day: date = NEVER) -> EventRecord | None:
    """The event that made the appointment. Booking the same time again makes no new one."""
    booking: e.VisitScheduled | None = None
    for event in visit.events:
        if event.date > day:
            break
        if type(event) is e.VisitScheduled:
            if booking is None or booking.appointment != event.appointment or _is_dropped(visit, booking, event.date):
                booking = event
        elif type(event) is e.VisitMissed or type(event) is e.VisitCancelled:
            booking = None
    if booking is None or _is_dropped(visit, booking, day):
        return None
    return record_of(visit.scope, booking)


def _is_dropped(visit: VisitRecord, booking: e.VisitScheduled, by: date) -> bool:
    """A visit that has been held keeps the appointment at which it was."""
    breaks = [each for each in visit.scope.breaks if each.day <= by]
    if not breaks:
        return False
    order, held = record_of(visit.scope, booking)["order"], _first(visit, e.VisitCompleted)
    return any(each.drops(booking, order) and not (held and held["order"] < each.order) for each in breaks)


def reminders_for(booking: EventRecord, events: Sequence[e.Event]) -> list[e.ReminderEvent]:
    """Those that belong to this booking, and not to an earlier one for the same time."""
    made = booking.event
    assert isinstance(made, e.VisitScheduled)
    about_visit = [event for event in events if isinstance(event, e.ReminderEvent) and event.visit == made.visit]
    latest = {event.kind: event for event in about_visit}
    return [
        event
        for event in about_visit
        if event.appointment == made.appointment
        and (
            event.originator_version > made.originator_version
            or event.date > made.date
            or (event.date == made.date and latest[event.kind] is event)
        )
    ]


def _reminders(visit: VisitRecord) -> list[str]:
    """The kinds that were issued for it or for its appointment, and have not come back undelivered."""
    about = [event for event in visit.events if isinstance(event, e.ReminderEvent) and event.appointment is None]
    if visit["booking"]:
        about += reminders_for(visit["booking"], visit.events)
    last = {event.kind: event for event in about}
    return [kind for kind, event in last.items() if type(event) is e.ReminderIssued]


def _forms(visit: VisitRecord) -> list[str]:
    owed = visit.rules.owed if visit.rules else []
    return list(dict.fromkeys(form for form, when in owed if when is None or visit.run(when, form)))


def allowed_days(visit: VisitRecord) -> tuple[date | None, date | None]:
    """When the visit may be held, holds aside. No first day means no day; no last day means no end."""
    if visit.rules and visit.rules.bookable:
        return visit.day(visit.rules.bookable[0]), visit.day(visit.rules.bookable[1])
    return visit["opens"], visit["closes"]


def _bookable(visit: VisitRecord) -> tuple[date | None, date | None]:
    if visit.bookable is None:
        visit.bookable = _free_days(visit)
    return visit.bookable


def _free_days(visit: VisitRecord) -> tuple[date | None, date | None]:
    start, end = allowed_days(visit)
    if start is None:
        return None, None
    first = first_free(visit.scope, start)
    return (first, end and last_free(visit.scope, end)) if first <= (end or NEVER) else (None, None)


def _in_window(visit: VisitRecord) -> bool | None:
    if not visit["completed"] or visit["target"] is None:
        return None
    if visit["attended"] and getattr(visit["finished_by"].event, "undated", None) == "yes":
        return None
    start, end = allowed_days(visit) if visit["attended"] else (visit["opens"], visit["closes"])
    return start is not None and bool(start <= visit["date"] <= (end or NEVER))


def _status(visit: VisitRecord) -> str | None:
    return visit.scope.unsettled_statuses.get(visit["code"]) or visit.scope.visit_statuses.get(visit["code"])


def _day_of(record: EventRecord | None) -> date | None:
    return record["date"] if record else None


_PROPERTIES: dict[str, Callable[[VisitRecord], RuleValue]] = {
    "label": _label,
    "kind": lambda visit: visit.rules.code if visit.rules else visit["code"],
    "number": _number,
    "track": _track,
    "position": lambda visit: visit.rules.position if visit.rules else len(visit.scope.protocol.visits),
    "applies": _applies,
    "named": lambda visit: bool(visit.events),
    "events": lambda visit: [record_of(visit.scope, event) for event in visit.events],
    "target": _target,
    "opens": lambda visit: _edge(visit, "opens", operators.subtract),
    "closes": lambda visit: _edge(visit, "closes", operators.add),
    "finished_by": _finished_by,
    "completed": lambda visit: visit["finished_by"] is not None,
    "date": lambda visit: _day_of(visit["finished_by"]),
    "attended": lambda visit: (
        visit["date"] if visit["completed"] and _first(visit, e.VisitCompleted) is visit["finished_by"] else None
    ),
    "waived": lambda visit: _day_of(_first(visit, e.VisitWaived)),
    "booking": booking_on,
    "appointment": lambda visit: visit["booking"] and visit["booking"]["appointment"],
    "appointment_time": lambda visit: (visit["booking"] and visit["booking"].event.appointment[11:16]) or None,
    "reminders": _reminders,
    "forms": _forms,
    "missing": lambda visit: [form for form in visit["forms"] if not copies_at(visit, form)],
    "in_window": _in_window,
    "book_from": lambda visit: _bookable(visit)[0],
    "book_until": lambda visit: _bookable(visit)[1],
    "book_ideal": lambda visit: (
        visit.day(visit.rules.bookable[2]) if visit.rules and visit.rules.bookable else visit["target"]
    ),
    "status": _status,
    "listed": lambda visit: any(visit is other for other in visit.scope["listed_visits"]),
}
