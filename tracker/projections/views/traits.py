"""What tells one person from another, and the blocking keys under which two records of one person meet."""

import re
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.phone_book import phones_in
from tracker.projections.engine.scope import Scope
from tracker.rows import Answers
from tracker.spellings import searchable

PREFIX = "like "
_MOST_NUMBERS = 6
_NOT_A_WORD = re.compile(r"[\W_]+")
_NO_BIRTH_DATE = ("1900-01-01", "1901-01-01", "1899-12-30", "1899-12-31")
"""What registers and spreadsheets hold where nobody knew."""


class Contact(NamedTuple):
    kind: str
    text: str


class Traits(NamedTuple):
    """Each is empty where it is not known. Names are in plain small letters."""

    participant: str
    first: str
    last: str
    born: str
    sex: str
    contacts: tuple[Contact, ...]


def _plain(value: object) -> str:
    if not isinstance(value, str):
        return ""
    text = searchable(value)
    return text if text.isalnum() else _NOT_A_WORD.sub(" ", text).strip()


def traits_in(participant: str, details: Answers, earlier: Sequence[Answers] = ()) -> Traits:
    """A number that they once had counts too, since their other record may still have it."""
    numbers = dict.fromkeys(phone.number for each in (details, *earlier) for phone in phones_in(each))
    contacts = [Contact("number", number) for number in numbers][:_MOST_NUMBERS]
    contacts.append(Contact("e-mail", str(details.get("email") or "").casefold()))
    contacts.append(Contact("address", _plain(details.get("address")).replace(" ", "")))
    born = str(details.get("birth_date") or "")
    return Traits(
        participant,
        _plain(details.get("first_name")),
        _plain(details.get("last_name")),
        "" if born in _NO_BIRTH_DATE else born,
        details["sex"] if details.get("sex") in ("female", "male") else "",
        tuple(contact for contact in contacts if contact.text),
    )


def traits_of(scope: Scope) -> Traits | None:
    """Someone who is erased has none."""
    facts = scope.facts
    if facts.timeline.erased:
        return None
    changes = facts.by_type.get(e.DetailsChanged.TOPIC)
    given = [*facts.by_type.get(e.Enrolled.TOPIC, ()), *changes] if changes else []
    return traits_in(scope["participant"], facts.details, [event.details for event in reversed(given)])


def _key(*parts: str) -> str:
    return PREFIX + blake2b("|".join(parts).encode(errors="replace"), digest_size=8).hexdigest()


def either_way(born: str) -> str:
    """The same for a date and for that date with its day and month swapped."""
    year, month, day = born[:4], born[5:7], born[8:10]
    return year + month + day if month <= day else year + day + month


def home_key(traits: Traits, contact: Contact) -> str:
    """Many have the same one only where a shared number or address meets a made-up birth date."""
    return _key("home", contact.text, either_way(traits.born))


def blocking_keys(traits: Traits) -> set[str]:
    """Each joins two traits, so that neither a common birth date nor a care home's number makes a large block."""
    first, last, born = traits.first.replace(" ", ""), traits.last.replace(" ", ""), either_way(traits.born)
    keys: set[str] = set()
    if born and last:
        keys.add(_key("family", born, last))
    if born:
        keys.update(_key("name", born, name, other[:1]) for name, other in ((first, last), (last, first)) if name)
        keys.update(home_key(traits, contact) for contact in traits.contacts)
    if first and last:
        keys.update(_key("kin", contact.text, last) for contact in traits.contacts)
    return keys


def keys_of_all(people: Iterable[Traits]) -> set[str]:
    return {key for traits in people for key in blocking_keys(traits)}
