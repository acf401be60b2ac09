"""Turns a participant's record in a REDCap export into the rows that bring their history up to date."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from itertools import takewhile
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.corrections import standing
from tracker.aggregates.details import detail_parsers
from tracker.application.intake import redcap_notes as notes
from tracker.application.intake.redcap_endings import Ending, Endings, Lapse
from tracker.application.intake.redcap_notes import DAY, Values
from tracker.application.masks import Mask
from tracker.application.transactions import View
from tracker.errors import Problem
from tracker.formats.redcap.records import Copy, Exports, Record, Slot, arm_of
from tracker.formats.redcap.values import Unfit
from tracker.projections.engine.evaluation import Evaluation, evaluate
from tracker.protocol.faults import RuleError
from tracker.rows import Row, RowFields
from tracker.words import count

_MOST_NAMED = 20
_NOT_AMERICAN = ("+10", "+11")
"""No North American number starts so. It is how another country's comes out when it is read as one."""
_RULE_FAILURES = (RuleError, ArithmeticError, IndexError, RecursionError, TypeError, ValueError)
"""How an expression fails, as with a date out of range or a value of the wrong kind."""


class _Wanted(NamedTuple):
    """An event as the export has it. A value that the export has no column for is not among its `values`."""

    event_id: str
    heading: RowFields
    values: Values
    origin: Record | Copy
    what: str


def vanished(exports: Exports, view: View) -> Iterator[Problem]:
    """Those whom an earlier export enrolled, and this one lacks."""
    absent = {notes.event_id(p): p for p in view.summaries.participants() if p not in exports.records}
    histories = view.histories([absent[key] for key in view.log.taken(list(absent))])
    gone = [p for p, events in histories if type(events[-1]) is not e.ParticipantErased and standing(events)]
    if gone:
        names = ", ".join(gone[:_MOST_NAMED]) + (" and others" if gone[_MOST_NAMED:] else "")
        yield Problem(f"{count(len(gone), 'participant')} of an earlier export, not in this one, kept here: {names}")


class Identity(NamedTuple):
    known_as: str
    """The ID that a record's event IDs derive from. It is an earlier one where an ID was mended here and in REDCap."""
    shared: Collection[str] = ()
    """Events that may have come from another of the same person's records."""


def history_for(participant: str, exports: Exports, view: View) -> tuple[Identity, list[e.Event]]:
    """For someone with a merge, their events as this one of REDCap's records knows them."""
    person = view.participant(participant)
    if person.erased:
        return Identity(participant), person.events
    family = view.lineage(person)
    imported = [who for who, events in family.histories.items() if notes.event_id(who) in {x.event_id for x in events}]
    enrolments = [event for event in family.histories[participant] if type(event) is e.Enrolled]
    known_as = participant
    while known_as not in imported and enrolments and enrolments[0].merged_from:
        known_as = enrolments[0].merged_from
        enrolments = [event for event in family.histories[known_as] if type(event) is e.Enrolled]
    known_as = known_as if known_as in imported else participant
    events = family.as_if_unmerged(known_as)
    others = {who for who in family.histories if who in imported or who in exports.records} - {participant, known_as}
    if not others:
        return Identity(known_as), events
    alone = takewhile(lambda event: not isinstance(event, e.MERGES), family.histories[known_as])
    return Identity(known_as, {x.event_id for x in events} - {x.event_id for x in alone}), events


class Merge:
    """Only what has changed in REDCap since the last import is changed here."""

    def __init__(
        self,
        exports: Exports,
        record: Record,
        events: list[e.Event],
        today: date,
        mask: Mask | None = None,
        identity: Identity | None = None,
    ) -> None:
        self.known_as, self.shared = identity or Identity(record.participant)
        self.mask = mask or Mask()
        self.exports = exports
        self.protocol = exports.protocol
        self.record = record
        self.today = today
        self.erased = bool(events) and type(events[-1]) is e.ParticipantErased
        self.recorded = {event.event_id: event for event in events}
        self.live = {event.event_id: event for event in standing(events)}
        self.corrections: dict[str, list[e.EventCorrected]] = defaultdict(list)
        for event in events:
            if type(event) is e.EventCorrected and event.event_id.startswith(f"{event.event}-"):
                self.corrections[event.event].append(event)
        self.enrolment = next((event for event in self.live.values() if type(event) is e.Enrolled), None)
        self.start = self.enrolment.date if self.enrolment else today
        self.visit_days = list(exports.days(record, exports.visit_dates))
        self.days_seen = [(slot, day) for slot, day in self.visit_days if day <= today]
        self.endings = Endings(exports, record, self.known_as, self.recorded, self.live)
        self.left: date | None = None
        """The day on which the record ends follow-up. Nothing that has no date is put after it."""
        self.rows: list[Row] = []
        self.warnings: list[Problem] = []
        self.skipped = 0
        self._targets: Evaluation | None = None

    def run(self) -> None:
        wanted = [*self._forms(), *self._visits()]
        ahead = self._visits_ahead()
        if self.erased:
            self._leave_out(wanted, "has been erased, so their record was skipped")
        elif not self.enrolment and notes.event_id(self.known_as) in self.recorded:
            self._leave_out(wanted, "had their enrolment retracted here, so their record was skipped")
        elif not self._enrol({each.event_id for each in wanted} | self._movable_endings()):
            name = self.exports.enrolled_on
            remedy = f"--enrolled-on {name},YYYY-MM-DD enrols such people on one day"
            self._leave_out(wanted, f"has no date in {name}, so is left out until they have one; {remedy}")
        else:
            endings = self._endings()
            for each in wanted:
                self._merge(each)
            for each in ahead:
                self._hold_back(each)
            for ending in endings:
                self._end(ending)
            for lapse in self.endings.lapsed():
                self._take_back(lapse, is_replaced=bool(endings))
            for copy, name in self.endings.unread():
                self._warn(copy, "cannot be read, so it does not end follow-up", name)
            self._vanished({each.event_id for each in (*wanted, *ahead)})

    def _warn(self, origin: Record | Copy, cause: str, field: str | None = None, value: object = None) -> None:
        self.warnings.append(Problem(cause, origin.file, origin.row, None, self.record.participant, field, value))

    def _leave_out(self, wanted: list[_Wanted], cause: str) -> None:
        self.skipped = 1 + len(wanted)
        self._warn(self.record, cause)

    def _forms(self) -> Iterator[_Wanted]:
        enrolled = dict(self.exports.days(self.record, [self.exports.enrolled_on]))
        for slot, copy in self.record.copies.items():
            day = self._day_of(slot, copy) or enrolled.get(slot)
            # Without the columns that date it, an export says nothing about a date that an earlier one gave.
            dated = {DAY: day and str(day)} if day or self.exports.fields & {*self.exports.visit_dates} else {}
            heading = {"type": "form_completed", "form": slot.form, "visit": slot.visit}
            values = dated | {name: notes.kept(value) for name, value in copy.values.items()}
            yield _Wanted(notes.event_id(self.known_as, *slot), heading, values, copy, _name(*slot[:2]))

    def _day_of(self, slot: Slot, copy: Copy) -> date | None:
        """Its own date, or else that of its event."""
        own = (day for other, day in self.visit_days if other == slot)
        shared = (
            day
            for other, day in self.visit_days
            if slot.visit
            and other.visit == slot.visit
            and (copy.repeats or other.instance == slot.instance)
            and not self.record.copies[other].repeats
        )
        return next(own, None) or next(shared, None)

    def _visits(self) -> Iterator[_Wanted]:
        """Those that are done. One whose date is still to come is not, however its forms are marked."""
        yield from self._dated_visits(self.days_seen).values()
        dated, copies = {None, *(slot.visit for slot, _ in self.visit_days)}, self.record.copies
        held = {x.visit for x in self.live.values() if type(x) is e.VisitCompleted and not x.undated}
        for slot in self.exports.complete_visits(self.record):
            key = self._visit_id(slot.visit)
            if slot.visit in dated or (slot.visit in held and not self._was_undated(key)):
                continue
            heading = {"type": "visit_completed", "visit": slot.visit}
            yield _Wanted(key, heading, {DAY: None}, copies[slot], f"the visit {slot.visit}, marked complete,")

    def _dated_visits(self, days: list[tuple[Slot, date]]) -> dict[str, _Wanted]:
        """An event that repeats is completed by its first instance with one of these days."""
        found: dict[str, _Wanted] = {}
        copies = self.record.copies
        for slot, day in sorted(days, key=lambda pair: (copies[pair[0]].repeats, pair[0].instance)):
            if slot.visit and slot.visit not in found:
                heading, key = {"type": "visit_completed", "visit": slot.visit}, self._visit_id(slot.visit)
                found[slot.visit] = _Wanted(key, heading, {DAY: str(day)}, copies[slot], f"the visit {slot.visit}")
        return found

    def _visits_ahead(self) -> list[_Wanted]:
        done = {slot.visit for slot, _ in self.days_seen}
        return list(self._dated_visits([pair for pair in self.visit_days if pair[0].visit not in done]).values())

    def _visit_id(self, visit: str | None) -> str:
        """A completion that an import took back, and a later one gives again, is a new event."""
        key, number = notes.event_id(self.known_as, visit), 0
        while key not in self.live and notes.retraction_id(key) in self.recorded:
            number += 1
            key = notes.event_id(self.known_as, visit, None, number)
        return key

    def _hold_back(self, visit: _Wanted) -> None:
        """It is not made a booking, since a mistyped year would then stop its calls and send reminders."""
        key, event = visit.event_id, self.live.get(visit.event_id)
        cause = f"{visit.what} is dated {visit.values[DAY]}, which is in the future"
        is_reinstated = notes.retraction_id(key) in self.recorded
        if event is None:
            self.skipped += 1
            self._warn(visit.origin, f"{cause}, so that date does not count it as done; book it here if it is planned")
        elif is_reinstated or key in self.shared or self._imported_day(event) != str(event.date):
            self.skipped += 1
            self._warn(visit.origin, f"{cause}; it stays done on {event.date} until you retract the event {key}")
        else:
            retraction = {"type": "event_retracted", "event": key, "reason": "Its date in REDCap is in the future"}
            self._add(visit.origin, notes.retraction_id(key), retraction)
            self._warn(visit.origin, f"{cause}, so its completion is retracted; book it here if it is planned")

    def _was_undated(self, key: str) -> bool:
        return key in self.recorded and notes.last_said(self.recorded[key], self.corrections[key])[DAY] is None

    def _movable_endings(self) -> set[str]:
        """Those that the export gives again, and so can follow a new day of enrolment."""
        return {ending.event_id for ending in self.endings.stated(self._day_of, self.start)}

    def _endings(self) -> list[Ending]:
        last_seen = max((day for _, day in self.days_seen), default=self.start)
        endings = list(self.endings.stated(self._day_of, last_seen))
        if endings:
            first = min((ending.day for ending in endings if ending.day), default=None)
            self.left = max(first or self._last_known(), self.start)
        return endings

    def _last_known(self) -> date:
        """The last day on which they were seen, by REDCap's dates and targets, or by what staff recorded here."""
        days = [day for _, day in self.days_seen]
        days += (event.date for key, event in self.live.items() if not key.startswith(notes.PREFIX))
        left_at = {slot.visit for end, slot in self.exports.endings(self.record) if end.disposition != "completed"}
        undated = {slot.visit for slot in self.exports.complete_visits(self.record)} - left_at
        undated -= {slot.visit for slot, _ in self.visit_days}
        days += filter(None, (self._target(visit) for visit in undated if visit))
        return min(max([self.start, *days]), self.today)

    def _end(self, ending: Ending) -> None:
        key, by_staff, what = ending.event_id, self.endings.by_staff, _end_name(ending.disposition)
        if by_staff and by_staff.disposition == ending.disposition and key not in self.recorded:
            self.skipped += 1
            return
        dated = {DAY: ending.day and str(ending.day)} if ending.day or self.endings.shows(ending.disposition) else {}
        heading = {"type": "disposition_changed", "disposition": ending.disposition}
        day = self._merge(_Wanted(key, heading, dated, ending.origin, what))
        if key in self.recorded and key not in self.live:
            self._warn(ending.origin, f"REDCap still has {what}, which was retracted here")
        elif by_staff and by_staff.disposition in e.ONGOING and by_staff.date > day and ending.disposition != "died":
            cause = f"REDCap has {what}, but they stay in follow-up, as they were made {by_staff.disposition} here"
            self._warn(ending.origin, f"{cause} on {by_staff.date}")

    def _take_back(self, lapse: Lapse, is_replaced: bool) -> None:
        key, what = lapse.event_id, _end_name(lapse.disposition)
        if not lapse.is_retracted:
            self._warn(self.record, f"{what} is no longer in the export; it stands until you retract the event {key}")
            return
        retraction = {"type": "event_retracted", "event": key, "reason": notes.reason_for(["the end of follow-up"])}
        self._add(self.record, notes.retraction_id(key), retraction)
        outcome = "" if is_replaced else ", and they may be called again"
        self._warn(self.record, f"{what} is no longer in REDCap, so it is retracted{outcome}")

    def _enrol(self, movable: set[str]) -> bool:
        record, key = self.record, notes.event_id(self.known_as)
        if self.enrolment and self.enrolment.event_id != key:
            self._warn(record, "was not enrolled from REDCap, so their enrolment and details stay as they are")
            return True
        day = min((day for _, day in self.exports.days(record, [self.exports.enrolled_on])), default=None)
        if not self.exports.enrolled_on:
            day = self.exports.fixed_day
        elif not day and not self.enrolment:
            first_visit = min((day for _, day in self.visit_days), default=None)
            day = first_visit or self.exports.fixed_day
            if not day:
                return False
            when = "their first visit date" if first_visit else day
            self._warn(record, f"has no date in {self.exports.enrolled_on}, so is enrolled on {when}")
        others = [x.date for x in self.live.values() if x.event_id != key and x.event_id not in movable]
        values = ({DAY: str(day)} if day else {}) | self._details(min(day or self.start, self.today, *others))
        self.start = self._merge(_Wanted(key, {"type": "enrolled"}, values, record, "the enrolment"), others)
        return True

    def _details(self, enrolled: date) -> Values:
        record, attributes = self.record, self.protocol.attributes
        parsers = detail_parsers(self.protocol.document.phone_region)
        given: Values = {} if record.site is None else {"site": record.site or None}
        for role, name in self.exports.details.items():
            held = [copy.values[name] for copy in record.copies.values() if name in copy.values]
            if held and role in attributes:
                given[role] = next((v for v in reversed(held) if v is not None and not isinstance(v, Unfit)), None)
        for role, value in given.items():
            try:
                given[role] = value and parsers.get(role, attributes[role].parse)(value)
            except ValueError:
                given[role] = notes.kept(Unfit(str(value)))
            if role == "phone" and str(given[role]).startswith(_NOT_AMERICAN):
                given[role] = notes.kept(Unfit(str(value)))
            if role == "birth_date" and value and value > str(enrolled):
                given[role] = Unfit(value)
        arms = [arm for arm in map(arm_of, record.visits) if arm in self.protocol.arms]
        earlier = self.enrolment.arm if self.enrolment else None
        if not arms:
            return given
        arm = earlier if earlier in arms else arms[0]
        if len(set(arms)) > 1 and not self.mask.hides_arm:
            self._warn(record, f"has rows in several arms, and is called only for the visits of {arm}")
        return given | {"arm": arm}

    def _merge(self, wanted: _Wanted, not_after: list[date] | None = None) -> date:
        """Gives the day on which the event stands afterwards."""
        if (original := self.recorded.get(wanted.event_id)) is None:
            values = {DAY: None} | wanted.values
            day = self._placed(wanted, values[DAY], not_after)
            self._warn_of_unfit(wanted, values)
            self._add(wanted.origin, wanted.event_id, wanted.heading | self._fields(wanted, values, day, None))
            return day
        said = notes.last_said(original, self.corrections[wanted.event_id])
        changed = {name: value for name, value in wanted.values.items() if self._differs(name, value, said.get(name))}
        event = self.live.get(wanted.event_id)
        if event is not None and (changed or self._is_adrift(event, said)):
            return self._correct(wanted, event, said, changed, not_after)
        if changed:
            self._warn(wanted.origin, f"{wanted.what} has changed in REDCap, but was retracted here and stays so")
        self.skipped += 1
        return (event or original).date

    def _differs(self, name: str, one: object, other: object) -> bool:
        """As far as the account can see, so that an export cannot be used to test a guess at what a mask hides."""
        if one == other or not self.mask.hides_arm or one is None or other is None:
            return one != other
        return self._seen(name, one) != self._seen(name, other)

    def _seen(self, name: str, value: object) -> object:
        if isinstance(value, Unfit):
            return Unfit(self.mask(value.text))
        return self.mask.event_row({name: value})

    def _is_adrift(self, event: e.Event, said: Values) -> bool:
        """Whether its day came from an enrolment that this import moves, or is now before it."""
        if not self.enrolment or self.start == self.enrolment.date:
            return False
        ours = self._imported_day(event)
        return event.date < self.start or (ours == str(event.date) and said[DAY] != ours)

    def _imported_day(self, event: e.Event) -> str:
        """The day that imports last gave it, whatever staff have corrected."""
        dated = [x for x in self.corrections[event.event_id] if "date" in x.changes]
        return str(dated[-1].changes["date"] if dated else self.recorded[event.event_id].date)

    def _correct(
        self, wanted: _Wanted, event: e.Event, said: Values, changed: Values, not_after: list[date] | None
    ) -> date:
        current = notes.values_of(event)
        for name, value in changed.items():
            if all(self._differs(name, current.get(name), other) for other in (said.get(name), value)):
                self._warn(wanted.origin, f"in {wanted.what}, REDCap's new value replaces one corrected here", name)
        values, day = current | changed, event.date
        if DAY in changed or self._is_adrift(event, said):
            values[DAY] = changed.get(DAY, said[DAY])
            day = self._placed(wanted, values[DAY], not_after)
        if not changed and day == event.date:
            self.skipped += 1
            return day
        self._warn_of_unfit(wanted, changed)
        before = e.row_of(event)
        after = self._fields(wanted, values, day, event.note)
        # The log is read back without staff's corrections, so a changed value is restated even where they agree.
        restated = {"note", "answers", *changed, *(["date"] if DAY in changed else [])}
        if DAY in changed or day != event.date:
            restated.add("undated")
        changes = {key: value for key, value in after.items() if key in restated or value != before.get(key)}
        correction = {"type": "event_corrected", "event": event.event_id, "changes": changes}
        number = len(self.corrections[event.event_id]) + 1
        self._add(
            wanted.origin, f"{event.event_id}-{number}", correction | {"reason": notes.reason_for(changed or [DAY])}
        )
        return day

    def _fields(self, wanted: _Wanted, values: Values, day: date, note: str | None) -> RowFields:
        if form := self.protocol.forms.get(wanted.heading.get("form", "")):
            # An amendment may have taken a field or a choice away since it was answered.
            lost = [n for n, v in values.items() if n != DAY and v is not None and not isinstance(v, Unfit)]
            lost = [n for n in lost if n not in form.fields or form.fields[n].find(values[n]) is None]
            values = values | {name: notes.kept(Unfit(str(values[name]))) for name in lost}
        fitting = {name: None if isinstance(value, Unfit) else value for name, value in values.items() if name != DAY}
        answers = {name: value for name, value in fitting.items() if value is not None}
        own: RowFields = {"answers": answers} if form else fitting
        if wanted.heading["type"] == "visit_completed":
            own["undated"] = None if values[DAY] else "yes"
        return {"date": str(day), "note": notes.note_for(values, str(day), note), **own}

    def _warn_of_unfit(self, wanted: _Wanted, values: Values) -> None:
        for name, value in values.items():
            if isinstance(value, Unfit):
                cause = f"does not fit its field; kept in the note of {wanted.what}"
                if name == "phone" and isinstance(wanted.origin, Record):
                    region = self.protocol.document.phone_region
                    cause += f"; if the study's numbers are not those of {region}, amend it with --phone-region"
                self._warn(wanted.origin, cause, name, value.text)

    def _add(self, origin: Record | Copy, event_id: str, fields: RowFields) -> None:
        row = {"participant": self.record.participant, "event_id": event_id, **fields}
        self.rows.append(Row(row, origin.file, origin.row))

    def _placed(self, wanted: _Wanted, stated: str | None, not_after: list[date] | None) -> date:
        """`not_after` is given for the enrolment: the days of the events that cannot move with it."""
        visit = wanted.heading.get("visit")
        target = self._target(visit) if visit and not stated else None
        anchor = "its visit's target" if target else "enrolment"
        if not stated and self.left and "disposition" in wanted.heading:
            target, anchor = max(self.left, self._last_known()), "the last day that is known of them"
        elif target and self.left and self.left < target:
            target, anchor = self.left, "the end of follow-up"
        given = date.fromisoformat(stated) if stated else target or self.start
        day = min(given if not_after is not None else max(given, self.start), self.today, *(not_after or ()))
        why = "before enrolment" if given < day else "in the future" if day == self.today else "after other events"
        moved = f", which is {why}; moved to {day}" if day != given else ""
        if not stated:
            self._warn(wanted.origin, f"{wanted.what} has no date, so it counts from {anchor}, {given}{moved}")
        elif moved:
            self._warn(wanted.origin, f"{wanted.what} is dated {given}{moved}")
        return day

    def _target(self, visit: str) -> date | None:
        """By the protocol's own rule, for someone enrolled on that day."""
        if self._targets is None:
            stamp: RowFields = {"timestamp": None, "recorded_by": "", "event_id": ""}
            arm = self.enrolment.arm if self.enrolment else next(map(arm_of, self.record.visits), None)
            enrolled = e.Enrolled(originator_id="", originator_version=1, date=self.start, arm=arm, **stamp)
            self._targets = evaluate(self.protocol, self.record.participant, [enrolled], self.start)
        if self._targets is None:
            return None
        try:
            target: date | None = self._targets.every_visit[visit]["target"]
        except _RULE_FAILURES:
            return None  # The status shows the fault.
        return target

    def _vanished(self, wanted: set[str]) -> None:
        for key, event in self.live.items():
            if key in wanted or key in self.shared or not key.startswith(notes.PREFIX):
                continue
            if isinstance(event, e.FormEvent) and not self.exports.fields.isdisjoint(event.answers):
                what = _name(event.visit, event.form)
            elif isinstance(event, e.VisitCompleted) and self._was_undated(key):
                if not self._shows_completion(event.visit):
                    continue
                what = f"the completion of the visit {event.visit}"
            elif isinstance(event, e.VisitCompleted) and self.exports.fields & {*self.exports.visit_dates}:
                what = f"the date of the visit {event.visit}"
            else:
                continue
            self._warn(self.record, f"{what} is no longer in the export; it stands until you retract the event {key}")

    def _shows_completion(self, visit: str) -> bool:
        rules = self.protocol.visits.get(visit.partition(":")[0])
        return rules is not None and all(f"{form}_complete" in self.exports.fields for form in rules.forms)


def _name(visit: str | None, form: str) -> str:
    return f"the form {form} of {visit}" if visit else f"the form {form}"


def _end_name(disposition: str) -> str:
    return f"the end of follow-up ({disposition})"
