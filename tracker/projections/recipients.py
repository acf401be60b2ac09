"""Whom a call or a message goes to: the participant, or the contact who has some role."""

from typing import NamedTuple

from tracker.aggregates.phone_book import Phone
from tracker.phones import takes_texts
from tracker.projections.engine.scope import Scope
from tracker.protocol.model import Protocol
from tracker.rows import Answers, name_in
from tracker.values import Choices


class Recipient(NamedTuple):
    role: str | None
    """Nothing for the participant themselves."""
    name: str | None = None
    phone: str | None = None
    email: str | None = None
    address: str | None = None
    language: str | None = None
    mobiles: tuple[str, ...] = ()
    """The good numbers that nothing on record keeps from being texted."""

    def address_for(self, channel: str) -> str | None:
        if channel == "sms":
            return next(filter(takes_texts, self.mobiles), None)
        return self.email if channel == "email" else self.address


def recipient(scope: Scope, role: str | None) -> Recipient:
    """With no details where nobody has the role. It never falls back on the participant, nor gives the dead's own."""
    details = scope.facts.details
    if scope.facts.timeline.erased:
        return Recipient(role)
    if role is None:
        if may_be_dead(scope):
            return Recipient(None)
        own = Recipient(None, name_in(details), None, scope["email"], scope["address"], scope["language"])
        return _reachable(scope, own, scope.facts.phone_book.own)
    contact = contact_with(scope, role)
    if contact is None:
        return Recipient(role)
    language = contact.get("language") or scope["language"]
    found = Recipient(role, contact.get("name"), None, contact.get("email"), contact.get("address"), language)
    return _reachable(scope, found, [Phone(contact["phone"])] if "phone" in contact else [])


def contact_with(scope: Scope, role: str) -> Answers | None:
    """The first of their contacts who has the role, as recorded."""
    wanted = Choices([role])
    for contact in scope.facts.details.get("contacts") or ():
        if isinstance(contact, dict) and any(map(wanted.find, contact.get("role", "").replace(",", ";").split(";"))):
            return contact
    return None


def _reachable(scope: Scope, found: Recipient, phones: list[Phone]) -> Recipient:
    """Without the numbers that proved wrong, and the addresses that take no messages."""
    book = scope.facts.phone_book
    good = [phone for phone in phones if phone.number not in book.bad]
    willing = [phone for phone in good if phone.leave_message and not book.mark_on("sms", phone.number)]
    willing.sort(key=lambda phone: phone.kind != "mobile")
    return Recipient(
        found.role,
        found.name,
        phone=good[0].number if good else None,
        email=None if book.mark_on("email", found.email or "") else found.email,
        address=None if book.mark_on("mail", found.address or "") else found.address,
        language=found.language,
        mobiles=tuple(phone.number for phone in willing if phone.kind in (None, "mobile")),
    )


def may_be_dead(scope: Scope) -> bool:
    """They have died, or the rule that would say so has failed."""
    try:
        return bool(scope["disposition"] == "died")
    except Exception as error:
        scope.fail("the disposition", error)
        return True


def own_phone(scope: Scope) -> str | None:
    """The participant's number, as a list may give it."""
    good = scope.facts.phone_book.good
    return None if scope.facts.timeline.erased or may_be_dead(scope) or not good else good[0].number


def roles(protocol: Protocol) -> list[str]:
    """Those to which the protocol sends a call or a message."""
    called = [rule.spec.call for kind in protocol.tasks.values() for rule in kind.rules]
    written_to = [reminder.spec.call for reminder in protocol.reminders.values()]
    return list(dict.fromkeys(filter(None, called + written_to)))
