"""What a participant can be looked up by. No rule reads another participant: queries compare people by these keys."""

from collections.abc import Iterable, Iterator
from datetime import date

from tracker.projections import diary
from tracker.projections.addresses import address_keys, is_address_key
from tracker.projections.due_messages import WITHHELD_KEY, withheld
from tracker.projections.engine.scope import Scope
from tracker.projections.recipients import recipient
from tracker.projections.views.status import guarded
from tracker.projections.views.traits import blocking_keys, traits_of

_HOUSEHOLD, _NUMBER, _CALLING = "household ", "number ", "calling "
_PUNCTUATION = str.maketrans("", "", " ()-.")


def keys(scope: Scope) -> list[str]:
    """An erased participant has none."""
    if scope.facts.timeline.erased:
        return []
    found = [*household_keys(scope), *guarded(scope, "the visits", lambda: list(_diary_keys(scope)), [])]
    found += address_keys(scope)
    traits = traits_of(scope)
    found += blocking_keys(traits) if traits else ()
    if guarded(scope, "the reminders", lambda: bool(withheld(scope)), False):
        found.append(WITHHELD_KEY)
    return sorted({*found, *(_CALLING + number.translate(_PUNCTUATION) for number in _contacts_called(scope))})


def household_keys(scope: Scope) -> Iterator[str]:
    household = scope.facts.details.get("household") if "household" in scope.protocol.gained else None
    if household:
        yield _HOUSEHOLD + " ".join(household.casefold().split())
    yield from (number_key(phone.number) for phone in scope.facts.phone_book.good)


def number_key(number: str) -> str:
    """A number with no area code is stored as it was typed."""
    return _NUMBER + number.translate(_PUNCTUATION)


def is_household_key(key: str) -> bool:
    return key.startswith(_HOUSEHOLD)


def protects_others(key: str) -> bool:
    """Whether it is one of `household_keys` or `address_keys`, by which a record bears on those who share a line."""
    return key.startswith((_HOUSEHOLD, _NUMBER)) or is_address_key(key)


def _contacts_called(scope: Scope) -> Iterator[str]:
    """The numbers of those to whom a task goes, and of every contact while the participant is being traced."""
    calls = [task for task in scope.tasks if task.phone]
    for role in {task.call for task in calls if task.call}:
        number = recipient(scope, role).phone
        if number:
            yield number
    book = scope.facts.phone_book
    if any(task.kind == "trace" or not (task.call or book.good) for task in calls):
        for contact in scope.facts.details.get("contacts") or ():
            if isinstance(contact, dict) and "phone" in contact and contact["phone"] not in book.bad:
                yield contact["phone"]


def same_lines(own: Iterable[str]) -> set[str]:
    """The keys of all who must not be called while someone with these keys is. A proxy may be a participant too."""
    found = set()
    for key in own:
        if is_household_key(key):
            found.add(key)
        elif key.startswith((_NUMBER, _CALLING)):
            found |= {kind + key.partition(" ")[2] for kind in (_NUMBER, _CALLING)}
    return found


def _diary_keys(scope: Scope) -> Iterator[str]:
    for entry in diary.entries(scope):
        yield diary_key(scope.facts.details.get("site"), entry.day)


def diary_key(site: str | None, day: date) -> str:
    return f"booked {day} {site or ''}"
