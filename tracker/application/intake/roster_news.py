"""Finds what is new in a roster, which says how things stand and is imported again and again. It does no I/O.

A value is new if the record has never held it. So neither an old copy of the sheet nor one that lags behind what
staff have recorded undoes anything.
"""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import TYPE_CHECKING, TypeVar

from tracker import events as e
from tracker.aggregates.base import new_event_id
from tracker.aggregates.corrections import corrected
from tracker.aggregates.participant import Participant
from tracker.aggregates.row_parser import TYPES, Draft
from tracker.aggregates.timeline import Facts, Timeline
from tracker.errors import Problem, Refused
from tracker.formats.tables.headings import bare
from tracker.projections.engine.evaluation import evaluate_timeline
from tracker.protocol.faults import RuleError
from tracker.rows import Answers, Row, RowFields

if TYPE_CHECKING:
    from tracker.application.intake.decisions import Decider

_WEIGHTS = {"died": 4, "withdrawn": 3, "ineligible": 2, "completed": 2, "lost": 2, "paused": 1, "active": 0}
"""A roster's disposition never replaces a weightier one."""
_WHO_THEY_ARE = ("first_name", "last_name", "birth_date", "record_number")
_RULE_FAILURES = (RuleError, ArithmeticError, LookupError, RecursionError, TypeError, ValueError)
_NO_DAY = "The roster gives no day."
NO_ENROLMENT = (
    "is new to the study, and has no day of enrolment; fill it in, name its column with --map COLUMN=date, "
    "or give one day for all with --enrolled-on YYYY-MM-DD"
)
_Kind = TypeVar("_Kind", bound=e.Event)


class RosterNews:
    """For one participant. `former` are the events of the records that were merged into theirs."""

    def __init__(self, decider: "Decider", participant: Participant, former: Sequence[e.Event] = ()) -> None:
        self._decider = decider
        self._today = decider.stamp.today
        seen = decider.mask.event if decider.mask.hides_arm else lambda event: event
        self._trial = Participant(participant.id, map(seen, participant.events))
        """Their record with the news so far. It is never saved."""
        self._former = [seen(event) for event in former]
        self._saved = set(participant.by_id)
        self._listed: list[Row] = []
        self.rows: list[Row] = []
        self.skipped = 0
        self.warnings: list[Problem] = []
        self.problems: list[Problem] = []

    def sift(self, rows: list[Row]) -> None:
        """Rows from elsewhere pass as they are. So does one that cannot be read, to be refused like any other."""
        for row in rows:
            if row.listing is None:
                self.rows.append(row)
                if TYPES.find(row.fields.get("type")) == e.Enrolled.TOPIC and not self._timeline.enrolment:
                    self._try(row)
        self._listed = sorted((row for row in rows if row.listing), key=_turn)
        for row in map(self._with_site, self._listed):
            before = len(self.rows)
            try:
                draft, _ = self._decider.parse(row if _has_day(row) else _dated(row, self._today))
            except Refused:
                self.rows.append(row if _has_day(row) else _dated(row, self._today))
                continue
            if draft.cls is e.Enrolled:
                self._person(row, draft)
            elif self._timeline.enrolment is None or self.problems:
                continue
            elif draft.cls is e.DispositionChanged:
                self._disposition(row, draft)
                if not self._saved and draft.values["disposition"] == "active":
                    continue  # Their enrolment says as much, so nothing is skipped.
            else:
                self._visit(row, draft)
            self.skipped += len(self.rows) == before

    @property
    def _timeline(self) -> Timeline:
        return self._trial.timeline(self._decider.protocol.zones)

    def _ever(self, kind: type[_Kind]) -> list[_Kind]:
        """Each version of each such event, retracted or not."""
        versions: list[e.Event] = []
        latest: dict[str, e.Event] = {}
        for event in (*self._former, *self._trial.events):
            if isinstance(event, e.EventCorrected) and event.event in latest:
                event = corrected(latest[event.event], event.changes)
            latest[event.event_id] = event
            versions.append(event)
        return [event for event in versions if isinstance(event, kind)]

    def _try(self, row: Row) -> None:
        with suppress(Refused):
            draft, parser = self._decider.parse(row)
            self._trial.record(draft, new_event_id(), self._decider.stamp, parser, self._timeline.zone_on, row.file)

    def _add(self, row: Row, fields: RowFields | None = None) -> None:
        if fields is not None:
            row = row._replace(fields={"participant": row.fields["participant"], **fields}, flat=False)
        self.rows.append(row)
        self._try(row)

    def _said(self, row: Row, cause: str, field: str | None = None) -> Problem:
        column = row.listing.column if row.listing else None
        return Problem(cause, row.file, row.number, participant=self._trial.id, field=field or column)

    def _warn(self, row: Row, cause: str, field: str | None = None) -> None:
        self.warnings.append(self._said(row, cause, field))

    # Enrolment and details

    def _with_site(self, row: Row) -> Row:
        """One site for everyone moves nobody who has had a site, and yields to the row's own."""
        site = row.listing.usual_site if row.listing else None
        if site is None or any(bare(column) == "site" for column in row.fields):
            return row
        sources: list[e.Enrolled | e.DetailsChanged] = [*self._ever(e.Enrolled), *self._ever(e.DetailsChanged)]
        if any(event.details.get("site") for event in sources):
            return row
        return row._replace(fields=row.fields | {"site": site})

    def _person(self, row: Row, draft: Draft) -> None:
        mask, enrolment = self._decider.mask, self._timeline.enrolment
        if enrolment is None:
            self._enrol(row)
        elif _has_day(row) and all(event.date != draft.values["date"] for event in self._ever(e.Enrolled)):
            cause = f"is already enrolled, on {enrolment.date}; correct the sheet, or the enrolment that is recorded"
            self.problems.append(self._said(row, cause, "date"))
        else:
            given = draft.values["details"]
            shown = mask.event_row(given)
            self._details(row, {name: value for name, value in given.items() if shown[name] == value})
            self._arm(row, draft.values.get("arm"))
            note = draft.values.get("note")
            if note and not mask.hides_arm and all(event.note != note for event in self._ever(e.Event)):
                self._warn(row, "has changed, but a roster's note is recorded only with the enrolment", "note")

    def _enrol(self, row: Row) -> None:
        usual_day = row.listing.usual_day if row.listing else None
        if _has_day(row):
            self._add(row)
        elif usual_day is None:
            self.problems.append(self._said(row, NO_ENROLMENT))
        else:
            days = [(f"{each.fields['date']}-01-01")[:10] for each in self._listed if "date" in each.fields]
            day = min([usual_day, *(day for day in days if day[:4].isdigit())])
            if day != usual_day:
                self._warn(row, "has a date before --enrolled-on, so is enrolled on that date")
            self._add(_dated(row, day))

    def _details(self, row: Row, given: Answers) -> None:
        timeline = self._timeline
        now = Facts(timeline).advance(len(timeline.events)).details
        sources: list[e.Enrolled | e.DetailsChanged] = [*self._ever(e.Enrolled), *self._ever(e.DetailsChanged)]
        news: Answers = {}
        for name, value in given.items():
            if name == "phones" and name in self._decider.protocol.gained:
                news |= _with_new_numbers(value, now.get(name) or [], sources)
            elif all(event.details.get(name) != value for event in sources):
                news[name] = value
            elif now.get(name) != value:
                self._warn(row, "has been replaced here since, so the roster's earlier value was not taken", name)
        replaced = [name for name in _WHO_THEY_ARE if name in news and name in now]
        if len(replaced) > 1:
            cause = f"has another {' and '.join(replaced)} than on record, so may be someone else; check the ID"
            self.problems.append(self._said(row, f"{cause}, and if it is right, record details_changed first"))
        elif news:
            self._add(row, {"type": e.DetailsChanged.TOPIC, "date": str(self._today), **news})

    def _arm(self, row: Row, arm: str | None) -> None:
        sources: list[e.Enrolled | e.ArmAssigned] = [*self._ever(e.Enrolled), *self._ever(e.ArmAssigned)]
        arms = {event.arm for event in sources if event.arm}
        if arm and not arms:
            self._add(row, {"type": e.ArmAssigned.TOPIC, "date": str(self._today), "arm": arm})
        elif arm and arm not in arms:
            cause = "is not the arm on record; correct the sheet, or record arm_assigned first"
            self.problems.append(self._said(row, cause, "arm"))

    # Visits

    def _visit(self, row: Row, draft: Draft) -> None:
        visit, day = draft.values["visit"], draft.values["date"]
        ever = [event for event in self._ever(e.VisitEvent) if event.visit == visit]
        stands = [x for x in self._timeline.events if isinstance(x, e.VisitEvent) and x.visit == visit]
        done = next((event for event in stands if type(event) is e.VisitCompleted), None)
        if not _has_day(row):
            self._word(row, draft, ever, stands)
        elif any(type(event) is e.VisitCompleted and event.date == day for event in ever):
            return
        elif done and done.file and day <= self._today:
            self._redate(row, done, day)
        elif done:
            self._warn(row, f"was completed on {done.date}, so the roster's date was not taken")
        else:
            self._open_visit(row, draft, ever, stands)

    def _open_visit(self, row: Row, draft: Draft, ever: list[e.VisitEvent], stands: list[e.VisitEvent]) -> None:
        day, moment = draft.values["date"], draft.values.get("at") or str(draft.values["date"])
        booked = [x.appointment for x in ever if type(x) is e.VisitScheduled and x.appointment[:10] == str(day)]
        last = stands[-1] if stands else None
        still_booked = type(last) is e.VisitScheduled and last.appointment[:10] == str(day)
        if day > self._today or (day == self._today and booked):
            if not any(appointment.startswith(moment) for appointment in booked):
                booking = {"type": e.VisitScheduled.TOPIC, "visit": draft.values["visit"], "appointment": moment}
                self._add(row, booking | {"date": str(self._today)})
            elif not still_booked:
                self._warn(row, "has been moved or called off here since, so the roster's booking was not taken")
        elif booked and not still_booked:
            self._warn(row, "was booked for that day, and then missed, moved or called off, so it was not completed")
        elif booked and self._may_have_left_by(day):
            self._warn(row, "was booked for a day by which they may have left the study, so it was not completed")
        else:
            if booked:
                self._warn(row, "was booked for a day that has passed, so counts as completed; if not, retract that")
            self._add(row)

    def _may_have_left_by(self, day: date) -> bool:
        changes = [x for x in self._timeline.events if type(x) is e.DispositionChanged and x.date < day]
        said = [row.fields for row in self._listed if row.fields["type"] == e.DispositionChanged.TOPIC]
        endings = [fields["disposition"] for fields in said if fields.get("date", "") < str(day)]
        endings += (change.disposition for change in changes[-1:])
        return any(ending in e.ENDINGS and ending != "completed" for ending in endings)

    def _word(self, row: Row, draft: Draft, ever: list[e.VisitEvent], stands: list[e.VisitEvent]) -> None:
        last = stands[-1] if stands else None
        booking = last if type(last) is e.VisitScheduled else None
        ends_booking = draft.cls in (e.VisitMissed, e.VisitCancelled) and booking is not None
        from_a_file = booking is not None and booking.file is not None
        if any(type(event) is draft.cls for event in ever) and not (ends_booking and from_a_file):
            return
        if any(type(event) is e.VisitCompleted for event in stands):
            self._warn(row, "is recorded as completed, so the roster's word was not taken")
            return
        is_ahead = booking is not None and booking.appointment[:10] > str(self._today)
        if ends_booking and is_ahead and (draft.cls is e.VisitMissed or not from_a_file):
            self._warn(row, "is booked for a day ahead, so the roster's word was not taken")
            return
        day = date.fromisoformat(booking.appointment[:10]) if booking else self._target(draft.values["visit"])
        earliest = (last or self._timeline.events[0]).date
        if draft.cls is e.VisitCompleted:
            self._warn(row, "has no date, so is dated at its appointment or its target, and today at the latest")
        self._add(row, row.fields | {"date": str(max(earliest, min(day, self._today))), "note": _NO_DAY})

    def _target(self, visit: str) -> date:
        scope = evaluate_timeline(self._decider.protocol, self._timeline, self._today)
        try:
            target: date | None = scope.every_visit[visit]["target"] if scope is not None else None
        except _RULE_FAILURES:
            target = None  # The status shows the fault.
        return target or self._today

    def _redate(self, row: Row, event: e.Event, day: date) -> None:
        self._warn(row, f"was recorded for {event.date}, and is corrected to the roster's date")
        changes: RowFields = {"date": str(day)} | ({"note": None} if event.note == _NO_DAY else {})
        correction = {"event": event.event_id, "changes": changes, "reason": "Changed in the roster"}
        if event.event_id in self._saved:
            self._add(row, {"type": e.EventCorrected.TOPIC, **correction})
        else:
            self.problems.append(self._said(row, "has another date in another row of this import"))

    # Dispositions

    def _disposition(self, row: Row, draft: Draft) -> None:
        disposition = draft.values["disposition"]
        day = draft.values.get("date") if _has_day(row) else None
        ever = [event for event in self._ever(e.DispositionChanged) if event.disposition == disposition]
        changes = [event for event in self._timeline.events if type(event) is e.DispositionChanged]
        deaths = [change for change in changes if change.disposition == "died"]
        last = next(iter(deaths or changes[-1:]), None)
        now = last.disposition if last else "active"
        is_new_day = day is not None and all(event.date != day for event in ever)
        if now == disposition:
            if last and last.file and day and is_new_day and disposition in e.ENDINGS:
                self._redate(row, last, day)
        elif last and _WEIGHTS[disposition] <= _WEIGHTS[now]:
            if disposition in e.ONGOING:
                self._warn(row, f"is {disposition} in the roster, but stays {now}; to change that, record it here")
            elif day and not ever and day < last.date:
                self._add(row)
        elif ever and not (day and is_new_day):
            self._warn(row, f"is {disposition} in the roster, but that was undone here, so they stay {now}")
        elif last and day and day < last.date and disposition != "died":  # A death is final wherever it falls.
            self._add(row)
            if now == "active":
                self._warn(row, f"is {disposition} in the roster, but came back here on {last.date}, so stays active")
            else:
                self._add(row, row.fields | {"date": str(last.date)})  # Or the later, lesser one would hold.
        elif _has_day(row):
            self._add(row)
        else:
            self._warn(row, f"has no date, so {disposition} holds from the last day on their record")
            self._add(row, row.fields | {"date": str(self._last_known_day()), "note": _NO_DAY})

    def _last_known_day(self) -> date:
        """Of what took place. A booking or a change of details is dated by the import that brought it."""
        paperwork = (e.DetailsChanged, e.ArmAssigned, e.VisitScheduled, e.VisitMissed, e.VisitCancelled, e.VisitWaived)
        return max(event.date for event in self._timeline.events if not (event.file and isinstance(event, paperwork)))


def _with_new_numbers(
    given: list[dict[str, str]], now: list[dict[str, str]], sources: Sequence[e.Enrolled | e.DetailsChanged]
) -> Answers:
    """The list is recorded whole, so it keeps what staff have added to it, and leaves out what they took away."""
    first_from: dict[str, str | None] = {}
    for event in sources:
        for phone in event.details.get("phones") or ():
            first_from.setdefault(phone["number"], event.file)
    fresh = [phone for phone in given if phone["number"] not in first_from]
    listed = {phone["number"] for phone in given}
    kept = [phone for phone in now if phone["number"] in listed or not first_from.get(phone["number"])]
    return {"phones": [*kept, *fresh]} if fresh else {}


def _has_day(row: Row) -> bool:
    return "date" in row.fields or "at" in row.fields


def _dated(row: Row, day: date | str) -> Row:
    return row._replace(fields=row.fields | {"date": str(day)})


def _turn(row: Row) -> tuple[int, int]:
    """The person, with a day of enrolment if any file has one; their visits; their weightiest disposition first."""
    if row.fields["type"] == e.Enrolled.TOPIC:
        return 0, not _has_day(row)
    if row.fields["type"] == e.DispositionChanged.TOPIC:
        return 2, -_WEIGHTS[row.fields["disposition"]]
    return 1, 0
