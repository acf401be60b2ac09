"""The functions of expressions that need nothing but their arguments."""

import unicodedata
from collections.abc import Callable, Iterable
from datetime import date

from tracker.dates import Span, add_months, age_on, parse_day, spelled
from tracker.protocol.faults import RuleError
from tracker.protocol.operators import COUNT_DAYS, LONGEST_SEQUENCE, SPAN, is_missing, kind_of, multiply
from tracker.protocol.today import Today, plain
from tracker.protocol.vocabulary import RuleValue

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
YIELDING_FUNCTIONS = ("days_between", "weekday")
"""Those that give way to a protocol's own function of the name."""
_NUMBERS = (int, float)
_SINGLE = (str, dict, int, float, date, Span)
_SPOKEN = {"dont_know": "don't know", True: "yes", False: "no", None: "not given"}


def listed(values: RuleValue) -> Iterable[RuleValue]:
    if type(values) is list:
        return values
    if isinstance(values, _SINGLE):
        raise RuleError(f"expected a list, not {kind_of(values)}")
    return values or ()


def no_number(kind: str) -> str:
    return f"{kind} is never a number; {COUNT_DAYS}"


def numbers(values: RuleValue) -> list[float]:
    """It passes over a date, which a group of answers may hold, but not a span, which no answer is."""
    if any(type(value) is Span for value in listed(values)):
        raise RuleError(no_number(SPAN))
    return [value for value in listed(values) if type(value) in _NUMBERS]


def number(value: object, otherwise: object = None) -> RuleValue:
    if type(value) in _NUMBERS:
        return value
    if isinstance(value, date | Span):
        raise RuleError(no_number(kind_of(value)))
    return otherwise


def _number(value: RuleValue) -> float:
    if isinstance(value, int | float):
        return value
    is_time = isinstance(value, date | Span)
    raise RuleError(no_number(kind_of(value)) if is_time else f"expected a number, not {kind_of(value)}")


def _size(values: RuleValue) -> int:
    if type(values) is not list and values and isinstance(values, date | Span | int | float):
        raise RuleError(f"expected a list or text, not {kind_of(values)}")
    return len(values or ())


def total(values: RuleValue) -> float | None:
    """Missing if any value is: `sum(numbers(values))` passes over those."""
    if values is None or any(map(is_missing, listed(values))):
        return None
    return sum(map(_number, values))


def mean(values: RuleValue) -> float | None:
    whole = total(values)
    return None if whole is None or not values else whole / len(values)


def _extreme(choose: Callable[..., RuleValue]) -> Callable[..., RuleValue]:
    def extreme(first: RuleValue, *others: RuleValue) -> RuleValue:
        values = (first, *others) if others else listed(first)
        return choose([value for value in values if not is_missing(value)], default=None)

    return extreme


def _rounded(value: float, places: int = 0) -> float | None:
    return None if is_missing(value) else round(_number(value), max(0, min(places, 15)) or None)


def _rounded_half_up(value: float, places: int = 0) -> float | None:
    if is_missing(value):
        return None
    scale: int = 10 ** max(0, min(places, 15))
    # The inner rounding takes off binary noise, so that 2.675 counts as a half.
    scaled = round(_number(value) * scale, 9)
    return (scaled + 0.5) // 1 / scale


def age(birth: RuleValue, day: RuleValue) -> int | None:
    """Whole years."""
    if is_missing(birth) or is_missing(day):
        return None
    if type(day) is not Today:
        return age_on(_day(birth), _day(day))
    years = age_on(_day(birth), day.value)
    day.reached(add_months(birth, 12 * (years + 1)))
    return years


def days_between(first: RuleValue, second: RuleValue) -> int | None:
    """Negative where the second is the earlier."""
    if is_missing(first) or is_missing(second):
        return None
    return (_day(second) - _day(first)).days


def weekday(day: RuleValue) -> str | None:
    return None if is_missing(day) else WEEKDAYS[_day(day).weekday()]


def _day(value: RuleValue) -> date:
    day: object = plain(value)
    if not isinstance(day, date):
        raise RuleError(f"expected a date, not {kind_of(value)}")
    return day


def letters(text: str | None) -> str:
    """Capitals only, with accents taken off."""
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKD", text or "").upper()))


def left(text: object, length: int, padding: str = "") -> str:
    start = str(text or "")[:length]
    return start.ljust(min(length, 100), padding[0]) if padding else start


def distinct(values: RuleValue) -> list[RuleValue]:
    return list(dict.fromkeys(listed(values)))


def in_order(events: RuleValue) -> list[RuleValue]:
    return sorted(filter(None, listed(events)), key=lambda event: event["order"])


def words(value: object) -> str:
    """A value as a sentence shows it."""
    if type(value) is str:
        return _SPOKEN.get(value) or value
    if isinstance(value, date):
        return spelled(plain(value))
    if isinstance(value, list | tuple):
        text = ", ".join(map(words, value))
        if len(text) > LONGEST_SEQUENCE:
            raise RuleError(f"a text grew past the limit of {LONGEST_SEQUENCE:,} characters")
        return text
    if value is None or isinstance(value, bool):
        return _SPOKEN.get(value) or str(value)
    return f"{value:g}" if isinstance(value, float) else str(value)


FUNCTIONS: dict[str, tuple[Callable[..., RuleValue], int, int]] = {
    "any": (lambda values: any(listed(values)), 1, 1),
    "all": (lambda values: all(listed(values)), 1, 1),
    "first": (lambda values: next(iter(listed(values)), None), 1, 1),
    "last": (lambda values: next(reversed(list(listed(values))), None), 1, 1),
    "len": (_size, 1, 1),
    "count": (lambda values: sum(map(bool, listed(values))), 1, 1),
    "distinct": (distinct, 1, 1),
    "in_order": (in_order, 1, 1),
    "answered": (lambda value: not is_missing(value), 1, 1),
    "number": (number, 1, 2),
    "numbers": (numbers, 1, 1),
    "sum": (total, 1, 1),
    "mean": (mean, 1, 1),
    "min": (_extreme(min), 1, 99),
    "max": (_extreme(max), 1, 99),
    "abs": (lambda value: None if is_missing(value) else abs(_number(value)), 1, 1),
    "round": (_rounded, 1, 2),
    "round_half_up": (_rounded_half_up, 1, 2),
    "date": (parse_day, 1, 1),
    "age": (age, 2, 2),
    "days": (lambda count: multiply(count, Span(days=1)), 1, 1),
    "months": (lambda count: multiply(count, Span(months=1)), 1, 1),
    "days_between": (days_between, 2, 2),
    "weekday": (weekday, 1, 1),
    "letters": (letters, 1, 1),
    "left": (left, 2, 3),
    "words": (words, 1, 1),
}
"""Each with its fewest and most arguments."""
