"""Whether two records may be of one person, and why."""

from collections.abc import Collection
from functools import cache
from typing import Literal

from nicknames import NickNamer
from rapidfuzz.distance import OSA

from tracker.projections.views.traits import Contact, Traits, either_way

Match = Literal["same", "near", "nickname", "unknown", "different"]
_ALIKE = ("same", "near", "nickname")
_LONG_NAME = 7
_SAME_SOUND = ({"c", "k"}, {"c", "s"}, {"s", "z"}, {"g", "j"}, {"i", "y"})
_BIRTHS = {"same": "the same birth date", "near": "birth dates that differ by a slip"}


def _spelling(one: str, other: str) -> Match:
    """A name with a digit in it is a code, and has no near spelling."""
    if not one or not other:
        return "unknown"
    words, others = set(one.split()), set(other.split())
    one, other = one.replace(" ", ""), other.replace(" ", "")
    if one == other:
        return "same"
    if not (one + other).isalpha():
        return "different"
    longest = max(len(one), len(other))
    slips = 2 if longest >= _LONG_NAME else 1 if longest > 3 or sorted(one) == sorted(other) else 0
    is_near = words <= others or others <= words or OSA.distance(one, other, score_cutoff=slips) <= slips
    return "near" if is_near else "different"


@cache
def _nicknames() -> NickNamer:
    return NickNamer()


def _first_names(one: str, other: str) -> Match:
    """Twins are often given names that rhyme, so another first letter is no slip in a short name."""
    match = _spelling(one, other)
    if match == "near":
        is_rhyme = one[0] != other[0] and one[1:] == other[1:] and len(one) < _LONG_NAME
        return "different" if is_rhyme and {one[0], other[0]} not in _SAME_SOUND else match
    if match == "different":
        short, long = sorted((one, other), key=len)
        in_full = [{name, *_nicknames().canonicals_of(name)} for name in (one, other)]
        if (long.isalpha() and long.startswith(short)) or in_full[0] & in_full[1]:
            return "nickname"
    return match


def _births(one: str, other: str) -> Match:
    if not one or not other:
        return "unknown"
    if one == other:
        return "same"
    # Another decade is more likely a parent of the same name than a slip.
    if one[:3] != other[:3]:
        return "different"
    is_slip = OSA.distance(one, other, score_cutoff=1) <= 1
    return "near" if is_slip or either_way(one) == either_way(other) else "different"


def are_born_apart(one: Traits, other: Traits) -> bool:
    """It rules most pairs out, and costs far less than `likeness`."""
    return _births(one.born, other.born) == "different"


def _names(one: Traits, other: Traits) -> tuple[Match, Match, bool]:
    """How the first names and the last names match, and whether one record has them the wrong way round."""
    first, last = _first_names(one.first, other.first), _spelling(one.last, other.last)
    if first not in _ALIKE or last not in _ALIKE:
        crossed = _spelling(one.first, other.last), _spelling(one.last, other.first)
        if all(match in _ALIKE for match in crossed):
            return *crossed, True
    return first, last, False


def _in_words(first: Match, last: Match, swapped: bool) -> str:
    if swapped:
        return "first and last names swapped"
    if first in _ALIKE and last in _ALIKE:
        usual = "the same name" if first == last == "same" else "nearly the same name"
        return "a short form of the name" if first == "nickname" else usual
    if last == "different":
        return f"{'the same' if first == 'same' else 'a similar'} first name with another last name"
    return "a name that is missing"


def likeness(one: Traits, other: Traits, crowded: Collection[Contact] = ()) -> str | None:
    """The reason to think them one person, if there is one. It quotes none of their details.

    A `crowded` contact is one that many with this birth date have, so that the two together prove little.
    """
    born = _births(one.born, other.born)
    if born == "different":
        return None
    first, last, swapped = _names(one, other)
    is_exact = first == last == "same"
    sexes_differ = bool(one.sex and other.sex) and one.sex != other.sex
    if first == "different" or (sexes_differ and first != "same"):
        return None
    shared = [contact for contact in one.contacts if contact in other.contacts]
    is_close = any(contact not in crowded for contact in shared)
    is_same_day = born != "unknown" and either_way(one.born) == either_way(other.born)
    if first in _ALIKE and last in _ALIKE:
        # The first of January often stands for a day that nobody knows.
        is_telling = is_same_day and (is_exact or not one.born.endswith("-01-01"))
        is_likely = is_telling or is_close or (bool(shared) and is_exact)
    else:
        is_likely = is_same_day and is_close and not (first == "unknown" and last == "different")
    if not is_likely:
        return None
    birth = "day and month of birth swapped" if is_same_day and born == "near" else _BIRTHS.get(born)
    kinds = dict.fromkeys(f"the same {contact.kind}" for contact in shared)
    return ", ".join(filter(None, [_in_words(first, last, swapped), birth, *kinds]))
