"""The ways in which one name, number or day may be typed."""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from functools import cache

from tracker.dates import MONTHS

_PHONE_PUNCTUATION = re.compile(r"[\s().-](?<=\d.)[\s().-]*(?=\d)", re.DOTALL)
"""Between two digits. It starts with the punctuation, to which a search can skip."""
_APOSTROPHES = "'\u2018\u2019\u02bb\u02bc"
_OWN_LETTERS = {"æ": "ae", "œ": "oe", "þ": "th", "ð": "d", "\u0131": "i", "ŋ": "n", "ə": "e", "ɛ": "e", "ɔ": "o"}
_MARKED_LETTER = re.compile(r"LATIN SMALL LETTER (?:DOTLESS )?([A-Z])(?: WITH .*| BAR)?")
_DIGRAPHS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "đ": "dj", "ð": "th"})

_MONTH = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in MONTHS) + "|Sept"
_DAY, _GAP, _YEAR = r"\d{1,2}(?:st|nd|rd|th)?", r"[\s,./-]*", r"(?:\d{4}|\d\d)"
_DAY_SHAPES = (
    rf"\d{{4}}[./ -]\d\d?[./ -]\d\d?|\d\d?(?:\. ?|[/ -])\d\d?(?:\. ?|[/ -]){_YEAR}|\d{{8}}",
    rf"{_DAY}(?: of)?{_GAP}(?:{_MONTH}){_GAP}{_YEAR}",
    rf"(?:{_MONTH}){_GAP}{_DAY}[\s,./-]+{_YEAR}",
    rf"\d{{4}}{_GAP}(?:{_MONTH}){_GAP}{_DAY}",
    r"(?:19|20)\d\d(?![\s().-]*\d)",
)
DAY_PATTERN = rf"(?i)(?<![^\s,])({'|'.join(_DAY_SHAPES)})(?![^\s,])"
"""A day in any usual spelling, or a year, standing apart from other words."""


def searchable(text: str) -> str:
    """In plain letters: without case, accents, apostrophes, or the punctuation inside a phone number."""
    if text.isascii() and text.isalnum():
        return text.lower()
    if not text.isascii():
        text = "".join(map(_plain, unicodedata.normalize("NFKD", text).casefold()))
    return _PHONE_PUNCTUATION.sub("", text.casefold()).replace("'", "")


@cache
def _plain(letter: str) -> str:
    if unicodedata.combining(letter) or letter in _APOSTROPHES:
        return ""
    marked = _MARKED_LETTER.fullmatch(unicodedata.name(letter, ""))
    return marked[1].lower() if marked else _OWN_LETTERS.get(letter, letter)


def spellings(text: str) -> list[str]:
    """Each is `searchable`. Müller is written both Muller and Mueller."""
    if text.isascii():
        return [searchable(text)]
    spelled_out = unicodedata.normalize("NFC", text).casefold().translate(_DIGRAPHS)
    return list(dict.fromkeys((searchable(text), searchable(spelled_out))))


def days_meant(text: str) -> list[str]:
    """In ISO form, for a match of `DAY_PATTERN`. 3/4/50 is in March or April of either century. A year stays one."""
    numbers = re.findall(r"\d+", text)
    month = next((str(n) for n, name in enumerate(MONTHS, 1) if name[:3].lower() in text.lower()), None)
    if month:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        readings = [(year, month, day)]
    elif len(numbers) == 3:
        first, second, last = numbers
        readings = [(first, second, last)] if len(first) == 4 else [(last, first, second), (last, second, first)]
    elif len(text) == len("YYYYMMDD"):
        readings = [(text[:4], text[4:6], text[6:]), (text[4:], text[:2], text[2:4]), (text[4:], text[2:4], text[:2])]
    else:
        return [text]
    days = set()
    for year, month, day in readings:
        for century in ("19", "20") if len(year) == 2 else ("",):
            with suppress(ValueError):
                days.add(date(int(century + year), int(month), int(day)).isoformat())
    return sorted(days)
