"""Ways to reach someone that look wrong. Each is kept with a warning, and never refused."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date

from tracker import events as e
from tracker.aggregates.details import is_email
from tracker.aggregates.phone_book import phones_in
from tracker.aggregates.timeline import Facts, Timeline
from tracker.errors import Problem
from tracker.phones import is_valid
from tracker.projections.calling_hours import callback_objection, quiet_hours
from tracker.protocol.model import Protocol
from tracker.rows import Answers
from tracker.values import ERASED
from tracker.words import count

_INVALID = "kept, but it is not a valid number for its region"
_NO_AREA_CODE = "kept, but it has no area code"
_NOT_AN_EMAIL = "kept, but it is not an e-mail address"
_BROKEN_JSON = "kept as plain text, but it looks like broken JSON, so no number or role is read from it"
_ODD_HOUR = "kept, but it is "
_WHO_ANSWERED = (
    "kept as a call with the participant, which ends any tracing, but this is a contact's number. "
    "If someone else answered, correct it with `spoke_to`"
)
_COUNTED = {
    (_WHO_ANSWERED,): "calls to a contact's number have no `spoke_to`, so they count as calls with the participant",
    (_INVALID, _NO_AREA_CODE): "numbers have no area code or are not valid for their region",
    (_NOT_AN_EMAIL,): "e-mail addresses of contacts are malformed",
    (_BROKEN_JSON,): "contacts look like broken JSON, and are read as plain text",
    (f"{_ODD_HOUR}outside the calling", f"{_ODD_HOUR}when they"): "callbacks are at times when no call is made",
}
_MOST_LISTED = 10
_LIKE_JSON = re.compile(r"""[{}]|["']\s*:\s*["'\[\d]|^\[|^["'].*\]$|^null$""")


def doubts(
    timeline: Timeline, touched: Collection[str], protocol_on: Callable[[date], Protocol]
) -> Iterator[tuple[e.Event, Problem]]:
    facts = Facts(timeline)
    for place, event in enumerate(timeline.events):
        if type(event) is e.ContactAttempted:
            if event.number and event.event_id in touched and _may_be_a_contact(event, facts.advance(place).details):
                yield event, Problem(_WHO_ANSWERED, field="number", value=event.number)
            if event.callback_at and event.event_id in touched:
                protocol = protocol_on(event.date)
                quiet = None if event.spoke_to == "proxy" else quiet_hours(protocol, facts.advance(place).details)
                objection = callback_objection(protocol, quiet, event.callback_at)
                if objection:
                    yield event, Problem(f"kept, but it {objection}", field="callback_at", value=event.callback_at)
        elif isinstance(event, e.DETAILS) and event.event_id in touched:
            yield from ((event, problem) for problem in _in_details(event.details, protocol_on(event.date)))


def _may_be_a_contact(call: e.ContactAttempted, details: Answers) -> bool:
    """Someone unnamed spoke, on a number that is a contact's and not the participant's own."""
    if call.spoke_to or not call.number or call.outcome not in e.SPOKEN_OUTCOMES:
        return False
    of_contacts = {each.get("phone") for each in _items(details.get("contacts")) if isinstance(each, dict)}
    return call.number in of_contacts - {phone.number for phone in phones_in(details)}


def _in_details(details: Answers, protocol: Protocol) -> Iterator[Problem]:
    numbers = {details["phone"]: "phone"} if "phone" in details else {}
    for phone in _items(details.get("phones")) if "phones" in protocol.gained else ():
        if isinstance(phone, dict):
            numbers.setdefault(phone["number"], "phones")
    for contact in _items(details.get("contacts")):
        if not isinstance(contact, dict):
            if contact != ERASED and _LIKE_JSON.search(str(contact)):
                yield Problem(_BROKEN_JSON, field="contacts", value=contact)
            continue
        if "phone" in contact:
            numbers.setdefault(contact["phone"], "contacts")
        if "email" in contact and not is_email(contact["email"]):
            yield Problem(_NOT_AN_EMAIL, field="contacts", value=contact["email"])
    for number, field in numbers.items():
        if number != ERASED and not is_valid(number, protocol.document.phone_region):
            yield Problem(_INVALID if number.startswith("+") else _NO_AREA_CODE, field=field, value=number)


def _items(value: object) -> list[object]:
    return value if isinstance(value, list) else []


def counted(warnings: list[Problem]) -> list[Problem]:
    """Many of one kind become one count, so that they bury no other warning."""
    for causes, what in _COUNTED.items():
        alike = [each for each in warnings if each.cause.startswith(causes)]
        if len(alike) > _MOST_LISTED:
            people = list(dict.fromkeys(str(each.participant) for each in alike))
            whose = ", ".join(people[:_MOST_LISTED])
            if len(people) > _MOST_LISTED:
                whose += f" and {count(len(people) - _MOST_LISTED, 'other participant')}"
            warnings = [each for each in warnings if not each.cause.startswith(causes)]
            warnings.append(Problem(f"{len(alike):,} {what}; all are kept. They belong to {whose}"))
    return warnings
