"""What others' records say against someone's numbers and contacts. It looks at every site, and names nobody."""

from collections.abc import Collection, Sequence
from datetime import date
from itertools import permutations
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.timeline import Facts
from tracker.application.transactions import View
from tracker.projections.addresses import address_keys, holder_key, wrong_key
from tracker.projections.engine.evaluation import Evaluation
from tracker.projections.engine.scope import Scope
from tracker.projections.recipients import may_be_dead
from tracker.projections.views.damage import Remains
from tracker.projections.views.keys import household_keys, is_household_key
from tracker.projections.views.traits import Contact, Traits, traits_in, traits_of
from tracker.rows import Answers
from tracker.values import ERASED

_TIE = (Contact("tie", "a number or a household"),)
_MOST_WORDS = 6


class _Holders(NamedTuple):
    sound: list[Evaluation]
    damaged: list[Remains]


def wrong_for_others(view: View, scope: Evaluation, numbers: Collection[str]) -> dict[str, date]:
    """Those that proved wrong for someone else since they were last recorded or confirmed here, and on which day."""
    found: dict[str, date] = {}
    for number in set(numbers).difference(scope.facts.phone_book.bad):
        sound, damaged = _holders(view, {wrong_key(number)})
        others = (other for other in sound if other["participant"] != scope["participant"])
        calls = [other.facts.phone_book.bad.get(number) for other in others]
        calls += (_wrong_call(view, other, number) for other in damaged)
        for call in calls:
            if call is not None and _would_stand(scope, number, call):
                found[number] = max(call.date, found.get(number, call.date))
    return found


def _wrong_call(view: View, other: Remains, number: str) -> e.ContactAttempted:
    """One that can no longer be read is taken to be as late as it can have been."""
    return other.scope.facts.phone_book.bad.get(number) or e.ContactAttempted(
        originator_id=other.participant,
        originator_version=0,
        timestamp=other.last_recorded,
        recorded_by="",
        event_id="",
        date=view.study.day_at(other.last_recorded),
        outcome="wrong_number",
    )


def _would_stand(scope: Evaluation, number: str, call: e.ContactAttempted) -> bool:
    """Whether the number would still be bad, had the call been on this record."""
    events = scope.facts.timeline.events[: scope.facts.count]
    place = max((n for n, event in enumerate(events, 1) if not _follows(event, call)), default=0)
    facts = Facts(scope.facts.timeline).advance(place)
    facts.phone_book.bad[number] = call
    return number in facts.advance(len(events)).phone_book.bad


def _follows(event: e.Event, call: e.ContactAttempted) -> bool:
    if isinstance(event, e.ContactAttempted) and event.at and call.at:
        return event.at > call.at
    return (event.date, event.timestamp) > (call.date, call.timestamp)


def dead_contacts(view: View, scope: Evaluation) -> list[Answers]:
    """Those with the name, and the number or household, of a participant who has died or is reported dead.

    A damaged record cannot show that its participant lives, so it counts too.
    """
    return dead_contacts_of(view, [scope])[scope["participant"]]


def dead_contacts_of(view: View, scopes: Sequence[Evaluation]) -> dict[str, list[Answers]]:
    """For each of several participants, with one look at the other records."""
    ties = [(scope, contact, _ties(scope, contact)) for scope in scopes for contact in _named_contacts(scope)]
    wanted = {key for _, _, keys in ties for key in keys}
    sound, damaged = _holders(view, wanted) if wanted else _Holders([], [])
    dead: dict[str, list[Evaluation]] = {}
    for other in filter(_is_said_to_be_dead, sound):
        for key in _household(other) | {holder_key(phone.number) for phone in other.facts.phone_book.own}:
            dead.setdefault(key, []).append(other)
    found: dict[str, list[Answers]] = {scope["participant"]: [] for scope in scopes}
    for scope, contact, keys in ties:
        tied = (other for key in keys for other in dead.get(key, ()) if other["participant"] != scope["participant"])
        is_dead = any(traits and _is_name_of(contact["name"], traits) for traits in map(traits_of, tied))
        if is_dead or any(_may_be(contact, keys, other) for other in damaged):
            found[scope["participant"]].append(contact)
    return found


def _may_be(contact: Answers, ties: set[str], other: Remains) -> bool:
    """Where the name on the damaged record cannot be read, the tie alone decides."""
    if ties.isdisjoint(_own_keys(other)):
        return False
    details = other.scope.facts.details
    names = [details.get(part) for part in ("first_name", "last_name")]
    return not any(names) or ERASED in names or _is_name_of(contact["name"], traits_in(other.participant, details))


def _own_keys(other: Remains) -> set[str]:
    """Their keys, but for the numbers that are known to be only their contacts'."""
    facts = other.scope.facts
    of_contacts = {holder_key(each["phone"]) for each in _named_contacts(other.scope) if "phone" in each}
    return set(other.keys) - of_contacts | {holder_key(phone.number) for phone in facts.phone_book.own}


def _named_contacts(scope: Scope) -> list[Answers]:
    contacts = None if scope.facts.timeline.erased else scope.facts.details.get("contacts")
    return [each for each in contacts or () if isinstance(each, dict) and "name" in each]


def _ties(scope: Evaluation, contact: Answers) -> set[str]:
    """The keys under which the contact's own record would be."""
    return _household(scope) | ({holder_key(contact["phone"])} if "phone" in contact else set())


def _is_said_to_be_dead(scope: Evaluation) -> bool:
    return may_be_dead(scope) or any(concern["concern"] == "died" for concern in scope.concerns)


def _is_name_of(name: str, person: Traits) -> bool:
    """A contact's name is one text: it may have a title, be in either order, or be a first name alone."""
    from tracker.projections.views.likeness import likeness  # Every command starts sooner without its libraries.

    words = traits_in("", {"first_name": name}).first.split()[:_MOST_WORDS]
    words = [word for word in words if len(word) > 1]
    pairs = [(words[0], person.last)] if len(words) == 1 else list(permutations(words, 2))
    known = person._replace(contacts=_TIE)
    return any(likeness(Traits("", pair[0], pair[1], "", "", _TIE), known) for pair in pairs)


def _household(scope: Evaluation) -> set[str]:
    return set(filter(is_household_key, household_keys(scope)))


def _holders(view: View, keys: set[str]) -> _Holders:
    """Who has one of the keys, or everyone, where the summaries are of no use."""
    among = None
    if not view.replays:
        among = {who for some in view.summaries.with_keys(keys).values() for who in some}
    others = (other for other in view.everywhere(among) if not other.facts.timeline.erased)
    sound = [other for other in others if keys & {*household_keys(other), *address_keys(other)}]
    damaged = (view.remains(who) for who in view.damaged if among is None or who in among)
    return _Holders(sound, [other for other in damaged if other.keys & keys])
