"""Turns a participant's record in a REDCap export into the rows that bring their history up to date."""

from datetime import date

from tracker import events as e
from tracker.application.intake import redcap_notes as notes
from tracker.application.intake.redcap_endings import Ending, Endings, Lapse
from tracker.application.intake.redcap_history import History, Identity
from tracker.application.intake.redcap_history import vanished as vanished
from tracker.application.intake.redcap_notes import DAY, Values
from tracker.application.intake.redcap_statements import Statements, Wanted, form_name
from tracker.application.masks import Mask
from tracker.errors import Problem
from tracker.formats.redcap.records import Copy, Exports, Record, arm_of
from tracker.formats.redcap.values import Unfit
from tracker.projections.engine.evaluation import Evaluation, evaluate
from tracker.protocol.faults import RuleError
from tracker.rows import Row, RowFields

_RULE_FAILURES = (RuleError, ArithmeticError, IndexError, RecursionError, TypeError, ValueError)
"""How an expression fails, as with a date out of range or a value of the wrong kind."""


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
        self.mask = mask or Mask()
        self.exports = exports
        self.protocol = exports.protocol
        self.record = record
        self.today = today
        self.history = History(events, identity or Identity(record.participant))
        self.said = Statements(exports, record, self.history, today)
        self.start = self.history.enrolment.date if self.history.enrolment else today
        self.endings = Endings(exports, record, self.history.known_as, self.history.recorded, self.history.live)
        self.left: date | None = None
        """The day on which the record ends follow-up. Nothing that has no date is put after it."""
        self.rows: list[Row] = []
        self.warnings: list[Problem] = []
        self.skipped = 0
        self._targets: Evaluation | None = None
        # Programs written against 0.1.0 read these here.
        self.erased, self.enrolment = self.history.erased, self.history.enrolment
        self.recorded, self.live, self.corrections = self.history.recorded, self.history.live, self.history.corrections
        self.visit_days = self.said.visit_days

    def run(self) -> None:
        wanted = [*self.said.forms(), *self.said.visits()]
        ahead = self.said.visits_ahead()
        if self.history.erased:
            self._leave_out(wanted, "has been erased, so their record was skipped")
        elif not self.history.enrolment and notes.event_id(self.history.known_as) in self.history.recorded:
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

    def _leave_out(self, wanted: list[Wanted], cause: str) -> None:
        self.skipped = 1 + len(wanted)
        self._warn(self.record, cause)

    def _hold_back(self, visit: Wanted) -> None:
        """It is not made a booking, since a mistyped year would then stop its calls and send reminders."""
        key, event = visit.event_id, self.history.live.get(visit.event_id)
        cause = f"{visit.what} is dated {visit.values[DAY]}, which is in the future"
        is_reinstated = notes.retraction_id(key) in self.history.recorded
        if event is None:
            self.skipped += 1
            self._warn(visit.origin, f"{cause}, so that date does not count it as done; book it here if it is planned")
        elif is_reinstated or key in self.history.shared or self.history.imported_day(event) != str(event.date):
            self.skipped += 1
            self._warn(visit.origin, f"{cause}; it stays done on {event.date} until you retract the event {key}")
        else:
            retraction = {"type": "event_retracted", "event": key, "reason": "Its date in REDCap is in the future"}
            self._add(visit.origin, notes.retraction_id(key), retraction)
            self._warn(visit.origin, f"{cause}, so its completion is retracted; book it here if it is planned")

    def _movable_endings(self) -> set[str]:
        """Those that the export gives again, and so can follow a new day of enrolment."""
        return {ending.event_id for ending in self.endings.stated(self.said.day_of, self.start)}

    def _endings(self) -> list[Ending]:
        last_seen = max((day for _, day in self.said.days_seen), default=self.start)
        endings = list(self.endings.stated(self.said.day_of, last_seen))
        if endings:
            first = min((ending.day for ending in endings if ending.day), default=None)
            self.left = max(first or self._last_known(), self.start)
        return endings

    def _last_known(self) -> date:
        """The last day on which they were seen, by REDCap's dates and targets, or by what staff recorded here."""
        days = [day for _, day in self.said.days_seen]
        days += (event.date for key, event in self.history.live.items() if not key.startswith(notes.PREFIX))
        left_at = {slot.visit for end, slot in self.exports.endings(self.record) if end.disposition != "completed"}
        undated = {slot.visit for slot in self.exports.complete_visits(self.record)} - left_at
        undated -= {slot.visit for slot, _ in self.said.visit_days}
        days += filter(None, (self._target(visit) for visit in undated if visit))
        return min(max([self.start, *days]), self.today)

    def _end(self, ending: Ending) -> None:
        key, by_staff, what = ending.event_id, self.endings.by_staff, _end_name(ending.disposition)
        if by_staff and by_staff.disposition == ending.disposition and key not in self.history.recorded:
            self.skipped += 1
            return
        dated = {DAY: ending.day and str(ending.day)} if ending.day or self.endings.shows(ending.disposition) else {}
        heading = {"type": "disposition_changed", "disposition": ending.disposition}
        day = self._merge(Wanted(key, heading, dated, ending.origin, what))
        if key in self.history.recorded and key not in self.history.live:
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
        record, key = self.record, notes.event_id(self.history.known_as)
        if self.history.enrolment and self.history.enrolment.event_id != key:
            self._warn(record, "was not enrolled from REDCap, so their enrolment and details stay as they are")
            return True
        day = min((day for _, day in self.exports.days(record, [self.exports.enrolled_on])), default=None)
        if not self.exports.enrolled_on:
            day = self.exports.fixed_day
        elif not day and not self.history.enrolment:
            first_visit = min((day for _, day in self.said.visit_days), default=None)
            day = first_visit or self.exports.fixed_day
            if not day:
                return False
            when = "their first visit date" if first_visit else day
            self._warn(record, f"has no date in {self.exports.enrolled_on}, so is enrolled on {when}")
        others = [x.date for x in self.history.live.values() if x.event_id != key and x.event_id not in movable]
        values = ({DAY: str(day)} if day else {}) | self._details(min(day or self.start, self.today, *others))
        self.start = self._merge(Wanted(key, {"type": "enrolled"}, values, record, "the enrolment"), others)
        return True

    def _details(self, enrolled: date) -> Values:
        record, given = self.record, self.said.details(enrolled)
        arms = [arm for arm in map(arm_of, record.visits) if arm in self.protocol.arms]
        earlier = self.history.enrolment.arm if self.history.enrolment else None
        if not arms:
            return given
        arm = earlier if earlier in arms else arms[0]
        if len(set(arms)) > 1 and not self.mask.hides_arm:
            self._warn(record, f"has rows in several arms, and is called only for the visits of {arm}")
        return given | {"arm": arm}

    def _merge(self, wanted: Wanted, not_after: list[date] | None = None) -> date:
        """Gives the day on which the event stands afterwards."""
        if (original := self.history.recorded.get(wanted.event_id)) is None:
            values = {DAY: None} | wanted.values
            day = self._placed(wanted, values[DAY], not_after)
            self._warn_of_unfit(wanted, values)
            self._add(wanted.origin, wanted.event_id, wanted.heading | self._fields(wanted, values, day, None))
            return day
        said = notes.last_said(original, self.history.corrections[wanted.event_id])
        changed = {name: value for name, value in wanted.values.items() if self._differs(name, value, said.get(name))}
        event = self.history.live.get(wanted.event_id)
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
        if not self.history.enrolment or self.start == self.history.enrolment.date:
            return False
        ours = self.history.imported_day(event)
        return event.date < self.start or (ours == str(event.date) and said[DAY] != ours)

    def _correct(
        self, wanted: Wanted, event: e.Event, said: Values, changed: Values, not_after: list[date] | None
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
        number = len(self.history.corrections[event.event_id]) + 1
        self._add(
            wanted.origin, f"{event.event_id}-{number}", correction | {"reason": notes.reason_for(changed or [DAY])}
        )
        return day

    def _fields(self, wanted: Wanted, values: Values, day: date, note: str | None) -> RowFields:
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

    def _warn_of_unfit(self, wanted: Wanted, values: Values) -> None:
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

    def _placed(self, wanted: Wanted, stated: str | None, not_after: list[date] | None) -> date:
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
            arm = self.history.enrolment.arm if self.history.enrolment else next(map(arm_of, self.record.visits), None)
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
        for key, event in self.history.live.items():
            if key in wanted or key in self.history.shared or not key.startswith(notes.PREFIX):
                continue
            if isinstance(event, e.FormEvent) and not self.exports.fields.isdisjoint(event.answers):
                what = form_name(event.visit, event.form)
            elif isinstance(event, e.VisitCompleted) and self.history.was_undated(key):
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


def _end_name(disposition: str) -> str:
    return f"the end of follow-up ({disposition})"
