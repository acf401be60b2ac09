"""A participant's numbers and addresses, and which of them have turned out to be no good."""

from msgspec import Struct

from tracker import events as e
from tracker.rows import Answers
from tracker.values import NO

_SHORTEST_NUMBER = 7
_NOT_DIGITS = str.maketrans("", "", " ()-.+")


class Phone(Struct, frozen=True, gc=False):
    number: str
    kind: str | None = None
    leave_message: bool = True


def phones_in(details: Answers) -> list[Phone]:
    """`phone` first. Where `phones` has that number too, it says what kind it is."""
    first, listed = details.get("phone"), details.get("phones")
    # A protocol's own attribute of that name is never a list of objects.
    if type(listed) is not list:
        return [Phone(first)] if first else []
    found = {first: Phone(first)} if first else {}
    for each in listed:
        if type(each) is dict:
            found[each["number"]] = Phone(each["number"], each.get("kind"), each.get("leave_message") != NO)
    return list(found.values())


def _contact_details(details: Answers, key: str) -> set[str]:
    contacts = details.get("contacts")
    if type(contacts) is not list:
        return set()
    return {contact[key] for contact in contacts if type(contact) is dict and key in contact}


def _folded(channel: str, address: str) -> tuple[str, str]:
    if channel == "sms":
        return channel, address.translate(_NOT_DIGITS).lstrip("0")
    return channel, " ".join(address.replace(",", " ").casefold().split())


class PhoneBook:
    """It is told of each event that bears on it, in order of effect."""

    def __init__(self) -> None:
        self.own: list[Phone] = []
        self.bad: dict[str, e.ContactAttempted] = {}
        """Each number that proved wrong, a contact's too, with the call that showed it."""
        self.last_good: set[int] = set()
        """The versions of the wrong numbers that left whoever was being called with no good one."""
        self.wrong_calls: list[e.ContactAttempted] = []
        self.to_contacts: dict[int, str] = {}
        """By version, those of them that came while the list was calling a contact, with that contact's number."""
        self._lost_contacts: set[str] = set()
        self.marks: dict[tuple[str, str], e.AddressMarked] = {}

    @property
    def good(self) -> list[Phone]:
        return [phone for phone in self.own if phone.number not in self.bad]

    def mark_on(self, channel: str, address: str) -> e.AddressMarked | None:
        return self.marks.get(self._key(channel, address)) if self.marks else None

    def _key(self, channel: str, address: str) -> tuple[str, str]:
        """A number matches one that is marked already, with or without its country's prefix."""
        key = _folded(channel, address)
        if channel == "sms":
            for known in self.marks:
                shorter, longer = sorted((known[1], key[1]), key=len)
                if known[0] == channel and len(shorter) >= _SHORTEST_NUMBER and longer.endswith(shorter):
                    return known
        return key

    def called(self, call: e.ContactAttempted) -> None:
        if call.outcome == "wrong_number":
            self._proved_wrong(call)
        elif call.number and call.counts_as in e.SPOKEN_OUTCOMES:
            is_theirs = any(phone.number == call.number for phone in self.own)
            if call.spoke_to != "proxy" or not is_theirs:
                self.bad.pop(call.number, None)

    def _proved_wrong(self, call: e.ContactAttempted) -> None:
        if call.direction == "in" and not call.number:
            return  # Whoever rang us by mistake says nothing of the number that the list gives.
        self.wrong_calls.append(call)
        contact = self.to_contacts.get(call.originator_version)
        listed = next((phone.number for phone in self.good), "") if contact is None else contact
        number = call.number or listed
        if number:
            self.bad[number] = call
        if number == contact:
            self._lost_contacts.add(number)
        is_theirs = contact is None or any(phone.number == number for phone in self.own)
        if number == contact or (is_theirs and not self.good):
            self.last_good.add(call.originator_version)

    def marked(self, event: e.AddressMarked) -> None:
        key = self._key(event.channel, event.address)
        earlier = self.marks.get(key)
        if event.mark == "restored":
            self.marks.pop(key, None)
        elif earlier is None or earlier.mark != "opted_out":
            self.marks[key] = event

    def changed(self, given: Answers, before: Answers, after: Answers) -> bool:
        """Whether they, or a contact who was being traced, now have a good number that they did not have.

        A list is always given whole, so a number in it counts as recorded anew only if it was not there before, or if
        the list is given again as it was.
        """
        if not (self.bad or self.marks or self._lost_contacts):  # Nothing to forgive, which is by far the usual case.
            earlier, self.own = self.own, phones_in(after)
            if not earlier or earlier == self.own:
                return earlier != self.own
            return bool({phone.number for phone in self.own}.difference(phone.number for phone in earlier))
        had = {phone.number for phone in self.good}
        anew = {phone.number for phone in phones_in(given)}
        if given.get("phones") != before.get("phones"):
            anew -= {phone.number for phone in self.own}
        of_contacts = _contact_details(given, "phone") - _contact_details(before, "phone")
        anew |= of_contacts
        replaced = self._lost_contacts - _contact_details(after, "phone") if of_contacts else set()
        self._lost_contacts -= replaced
        anew.add(given.get("phone", ""))
        self.own = phones_in(after)
        for number in anew:
            self.bad.pop(number, None)
        if self.marks:
            self._lift(
                [("sms", number) for number in anew] + [("email", given.get("email")), ("mail", given.get("address"))]
            )
        return bool(replaced) or any(phone.number not in had for phone in self.good)

    def _lift(self, recorded: list[tuple[str, str | None]]) -> None:
        """Recording an address anew gives it another chance, unless its owner asked for no more."""
        for channel, address in recorded:
            mark = self.mark_on(channel, address or "")
            if mark is not None and mark.mark != "opted_out":
                del self.marks[self._key(channel, mark.address)]
