"""What one record of a REDCap export says: its details, its forms and its visits."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.details import detail_parsers
from tracker.application.intake import redcap_notes as notes
from tracker.application.intake.redcap_history import History
from tracker.application.intake.redcap_notes import DAY, Values
from tracker.formats.redcap.records import Copy, Exports, Record, Slot
from tracker.formats.redcap.values import Unfit
from tracker.rows import RowFields

_NOT_AMERICAN = ("+10", "+11")
"""No North American number starts so. It is how another country's comes out when it is read as one."""


class Wanted(NamedTuple):
    """An event as the export has it. A value that the export has no column for is not among its `values`."""

    event_id: str
    heading: RowFields
    values: Values
    origin: Record | Copy
    what: str


class Statements:
    """Each is an event, with the ID that it has, or would have, in the history."""

    def __init__(self, exports: Exports, record: Record, history: History, today: date) -> None:
        self.exports = exports
        self.record = record
        self.history = history
        self.visit_days = list(exports.days(record, exports.visit_dates))
        self.days_seen = [(slot, day) for slot, day in self.visit_days if day <= today]

    def forms(self) -> Iterator[Wanted]:
        enrolled = dict(self.exports.days(self.record, [self.exports.enrolled_on]))
        for slot, copy in self.record.copies.items():
            day = self.day_of(slot, copy) or enrolled.get(slot)
            # Without the columns that date it, an export says nothing about a date that an earlier one gave.
            dated = {DAY: day and str(day)} if day or self.exports.fields & {*self.exports.visit_dates} else {}
            heading = {"type": "form_completed", "form": slot.form, "visit": slot.visit}
            values = dated | {name: notes.kept(value) for name, value in copy.values.items()}
            yield Wanted(notes.event_id(self.history.known_as, *slot), heading, values, copy, form_name(*slot[:2]))

    def day_of(self, slot: Slot, copy: Copy) -> date | None:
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

    def visits(self) -> Iterator[Wanted]:
        """Those that are done. One whose date is still to come is not, however its forms are marked."""
        yield from self._dated_visits(self.days_seen).values()
        dated, copies = {None, *(slot.visit for slot, _ in self.visit_days)}, self.record.copies
        held = {x.visit for x in self.history.live.values() if type(x) is e.VisitCompleted and not x.undated}
        for slot in self.exports.complete_visits(self.record):
            key = self.history.visit_id(slot.visit)
            if slot.visit in dated or (slot.visit in held and not self.history.was_undated(key)):
                continue
            heading = {"type": "visit_completed", "visit": slot.visit}
            yield Wanted(key, heading, {DAY: None}, copies[slot], f"the visit {slot.visit}, marked complete,")

    def visits_ahead(self) -> list[Wanted]:
        done = {slot.visit for slot, _ in self.days_seen}
        return list(self._dated_visits([pair for pair in self.visit_days if pair[0].visit not in done]).values())

    def _dated_visits(self, days: list[tuple[Slot, date]]) -> dict[str, Wanted]:
        """An event that repeats is completed by its first instance with one of these days."""
        found: dict[str, Wanted] = {}
        copies = self.record.copies
        for slot, day in sorted(days, key=lambda pair: (copies[pair[0]].repeats, pair[0].instance)):
            if slot.visit and slot.visit not in found:
                heading, key = {"type": "visit_completed", "visit": slot.visit}, self.history.visit_id(slot.visit)
                found[slot.visit] = Wanted(key, heading, {DAY: str(day)}, copies[slot], f"the visit {slot.visit}")
        return found

    def details(self, enrolled: date) -> Values:
        record, attributes = self.record, self.exports.protocol.attributes
        parsers = detail_parsers(self.exports.protocol.document.phone_region)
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
        return given


def form_name(visit: str | None, form: str) -> str:
    return f"the form {form} of {visit}" if visit else f"the form {form}"
