"""What a participant can be found by, and how well a search fits it."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple, get_args

from tracker import events as e
from tracker.aggregates.phone_book import phones_in
from tracker.aggregates.timeline import Timeline
from tracker.rows import Answers, name_in
from tracker.shapes import Match, MatchKind
from tracker.spellings import spellings

_KINDS: tuple[MatchKind, ...] = get_args(MatchKind)
_TAGS = {kind: chr(0x0E + n) for n, kind in enumerate(_KINDS)}
"""In a stored text, each term starts with one of these control characters, which no search can hold."""
_KIND_OF = {tag: kind for kind, tag in _TAGS.items()}
_RANKS = {kind: n for n, kind in enumerate(_KINDS)}
_CONTROL = re.compile(r"[\x00-\x1f]")
_STORED_TERM = re.compile(r"([\x0e-\x1f])([^\x0e-\x1f]*)")
_STORED_NAME = re.compile(f"[{_TAGS['name']}{_TAGS['earlier_name']}]([^\x0e-\x1f]*)")
_TOKEN = re.compile(r"[^\W_]+")
_NAMES = ("name", "earlier_name")
_EARLIER: dict[MatchKind, MatchKind] = {"name": "earlier_name", "number": "earlier_number"}
FREE_TEXT = ("email", "contact", "record_number")
"""The kinds of term that a mask may hide a part of."""


class Term(NamedTuple):
    kind: MatchKind
    text: str
    """As it was recorded."""


class Word(NamedTuple):
    """One word of a search, or one day. Any one of its readings has to fit."""

    spellings: Sequence[str]
    days: Sequence[str] = ()
    near: Collection[str] = ()
    """Names on record that are spelled nearly so."""

    @property
    def clues(self) -> list[str]:
        """A stored text that it fits exactly holds one of these."""
        return [*self.spellings, *(_TAGS["birth_date"] + day for day in self.days)]


class Fit(NamedTuple):
    """How one word fits. The better sorts first."""

    rank: int
    partly: bool
    place: int
    """Of the term."""
    kind: MatchKind


def terms(timeline: Timeline) -> list[Term]:
    """Earlier names and numbers too, and their contacts: any of them may call back. Erasure leaves only IDs."""
    former_ids = timeline.former_ids
    ids = [Term("id", timeline.participant), *(Term("earlier_id", source) for source in former_ids)]
    if timeline.erased:
        return ids
    details: Answers = {}
    now: list[Term] = []
    ever: list[Term] = []
    for event in timeline.events:
        if type(event) is e.Enrolled or type(event) is e.DetailsChanged:
            for name in getattr(event, "clear", ()):
                details.pop(name, None)
            details.update(event.details)
            ever += now
            now = list(_terms_in(details))
    earlier = (Term(_EARLIER.get(term.kind, term.kind), term.text) for term in reversed(ever) if term not in now)
    former_names = timeline.former_names if former_ids else []
    merged = (Term("earlier_name", name) for name in former_names if Term("name", name) not in now)
    return [*ids, *now, *dict.fromkeys([*earlier, *merged])]


def _terms_in(details: Answers) -> Iterator[Term]:
    name = name_in(details)
    if name:
        yield Term("name", name)
    yield from (Term("number", phone.number) for phone in phones_in(details))
    if details.get("birth_date"):
        yield Term("birth_date", str(details["birth_date"]))
    if details.get("record_number"):
        yield Term("record_number", str(details["record_number"]))
    if details.get("email"):
        yield Term("email", details["email"])
    for contact in details.get("contacts") or ():
        yield Term("contact", ", ".join(contact.values()) if isinstance(contact, dict) else contact)


def stored(found: Iterable[Term]) -> str:
    """One text, which the database can sift and `fits` can judge without the log."""
    return "".join([_TAGS[kind] + (text if kind == "birth_date" else _spelled(text)) for kind, text in found])


def _spelled(text: str) -> str:
    return "\n".join(spellings(text if text.isprintable() else _CONTROL.sub(" ", text)))


def names_in(texts: Iterable[str]) -> set[str]:
    """Each word of the participants' own names, present and earlier, in these stored texts."""
    return set(_TOKEN.findall(" ".join(_STORED_NAME.findall("".join(texts)))))


def fits(words: Sequence[Word], text: str) -> list[Fit] | None:
    """The best fit of each word in a stored text, or nothing unless every word has one."""
    found = _STORED_TERM.findall(text)
    best = [min(_fits(word, found), default=None) for word in words]
    fitting = [fit for fit in best if fit is not None]
    return fitting if len(fitting) == len(words) else None


def _fits(word: Word, found: list[tuple[str, str]]) -> Iterator[Fit]:
    for place, (tag, text) in enumerate(found):
        kind = _KIND_OF[tag]
        if kind == "birth_date":
            if word.days and text.startswith(tuple(word.days)):
                yield Fit(_RANKS[kind], False, place, kind)
            continue
        for spelling in word.spellings:
            if spelling in text:
                yield Fit(_RANKS[kind], spelling not in _TOKEN.findall(text), place, kind)
        if word.near and kind in _NAMES and any(token in word.near for token in _TOKEN.findall(text)):
            yield Fit(_RANKS["near_spelling"], kind != "name", place, "near_spelling")


def matches(words: Sequence[Word], found: Sequence[Term], may_be_dead: bool) -> list[Match]:
    """What the words fit. As on every list, the number of someone who has died is not given."""
    fitting = sorted(fits(words, stored(found)) or ())
    kinds = {fit.place: fit.kind for fit in fitting}  # A name with one word misspelled is a near spelling.
    withheld = ("number", "earlier_number") if may_be_dead else ()
    return [{"what": kind, "text": None if kind in withheld else found[place].text} for place, kind in kinds.items()]
