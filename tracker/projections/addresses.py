"""Why an address on record takes no message, and the keys by which those who share one are found."""

from collections.abc import Iterator

from tracker import events as e
from tracker.aggregates.phone_book import Phone
from tracker.phones import parse_phone, takes_texts
from tracker.projections.engine.scope import Scope
from tracker.projections.recipients import contact_with, recipient
from tracker.protocol.vocabulary import CHANNEL_DETAILS

_NOUNS = {"sms": "number", "email": "e-mail address", "mail": "address"}
_MARKS = {"refused": "was refused", "bounced": "bounced", "opted_out": "opted out"}
_HOLDER, _WRONG, _OPTED_OUT = "texts ", "wrong ", "opted out "


def why_unusable(scope: Scope, role: str | None, channel: str) -> str | None:
    """Nothing if a message can go, or if there is no address to judge. It is stored, so it quotes none."""
    holder = contact_with(scope, role) if role else scope.facts.details
    if holder is None:
        return None
    address = holder.get(CHANNEL_DETAILS[channel])
    if channel != "sms":
        faults = [_marked(scope, channel, address)] if address else []
    elif role:
        faults = [_number_fault(scope, Phone(address))] if address else []
    else:
        faults = [_number_fault(scope, phone) for phone in scope.facts.phone_book.own]
    if not faults or not all(faults) or recipient(scope, role).address_for(channel):
        return None
    whose = f"Their {role.replace('_', ' ')}'s" if role else "Their"
    if len(faults) == 1:
        return f"{whose} {_NOUNS[channel]} {faults[0]}"
    return f"{whose} numbers take no texts: {'; '.join(f'one {fault}' for fault in faults)}"


def _marked(scope: Scope, channel: str, address: str) -> str | None:
    mark = scope.facts.phone_book.mark_on(channel, address)
    return None if mark is None else f"{_MARKS[mark.mark]} on {mark.date}"


def _number_fault(scope: Scope, phone: Phone) -> str | None:
    wrong = scope.facts.phone_book.bad.get(phone.number)
    if wrong is not None:
        return f"was found to be wrong on {wrong.date}"
    if not phone.leave_message:
        return "is not for messages"
    if phone.kind not in (None, "mobile") or not takes_texts(phone.number):
        return "is not a mobile number that can take texts"
    return _marked(scope, "sms", phone.number)


def holder_key(number: str) -> str:
    return _HOLDER + number


def wrong_key(number: str) -> str:
    return _WRONG + number


def opt_out_key(channel: str, address: str) -> str:
    return f"{_OPTED_OUT}{channel} {address.casefold()}"


def is_address_key(key: str) -> bool:
    return key.startswith((_HOLDER, _WRONG, _OPTED_OUT))


def mark_key(scope: Scope, mark: e.AddressMarked) -> str:
    """A number that staff marked is as they typed it."""
    if mark.channel != "sms":
        return opt_out_key(mark.channel, mark.address)
    try:
        return opt_out_key("sms", parse_phone(mark.address, scope.protocol.document.phone_region))
    except ValueError:
        return opt_out_key("sms", mark.address)


def address_keys(scope: Scope) -> Iterator[str]:
    """Every number on their record, a contact's too, every one that proved wrong, and every address that opted out."""
    book, contacts = scope.facts.phone_book, scope.facts.details.get("contacts")
    yield from (holder_key(phone.number) for phone in book.own)
    yield from map(wrong_key, book.bad)
    for contact in contacts if isinstance(contacts, list) else ():
        if isinstance(contact, dict) and "phone" in contact:
            yield holder_key(contact["phone"])
    yield from (mark_key(scope, mark) for mark in book.marks.values() if mark.mark == "opted_out")
