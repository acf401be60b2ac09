"""Questions and attributes: what each accepts, how it is stored, and what a rule reads from it."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import cached_property

from msgspec import structs

from tracker.dates import parse_day
from tracker.protocol import schema
from tracker.protocol.operators import LARGEST_NUMBER
from tracker.protocol.rules import Place
from tracker.protocol.vocabulary import NO, NON_ANSWERS, YES, RuleValue
from tracker.values import ERASED as ERASED
from tracker.values import LONGEST_CODE as LONGEST_CODE
from tracker.values import LONGEST_TEXT as LONGEST_TEXT
from tracker.values import Choices as Choices
from tracker.values import YesNo as YesNo
from tracker.values import parse_code as parse_code
from tracker.values import parse_text as parse_text

_NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,3})?", re.ASCII)


def parse_number(value: RuleValue) -> float:
    if type(value) is str and _NUMBER.fullmatch(value.strip()):
        value = float(value)
    if type(value) not in (int, float) or abs(value) > LARGEST_NUMBER or math.isnan(value):
        raise ValueError("is not a number")
    return int(value) if value == int(value) else float(value)


def _marks_in(value: object) -> Sequence[object]:
    if type(value) is list:
        return value
    if type(value) is str:
        return [mark for mark in value.split(";") if mark.strip()]
    return [value]


_NON_ANSWERS = Choices(NON_ANSWERS)
_YES_NO = YesNo()


class Field:
    """One question or attribute. Only an answer (`is_answer`) may be `dont_know` or `refused`."""

    def __init__(self, name: str, spec: schema.Field, place: Place, is_answer: bool) -> None:
        self.name = name
        self.spec = spec
        self.path = place.path
        self.is_answer = is_answer
        self.label = spec.label or name.replace("_", " ").capitalize()
        self.type = spec.type or ("choice" if spec.choices else "text")
        self.identifier = self.type == "text" if spec.identifier is None else spec.identifier
        self.ask_if = place.optional("ask_if", spec.ask_if, "condition")
        self.always_required = spec.required in ("true", "yes")
        self.required_if = None if self.always_required else place.optional("required", spec.required, "condition")
        recoded = spec.missing or spec.points or spec.reverse or spec.marks
        self.verbatim = self.type == "text" or not (self.type == "date" or self.identifier or recoded)

    @cached_property
    def choices(self) -> dict[str, str]:
        """Each code with its label."""
        given = [YES, NO] if self.type == "yes_no" else self.spec.choices or []
        return given if isinstance(given, dict) else {code: code.replace("_", " ") for code in given}

    @cached_property
    def _matcher(self) -> Choices:
        return _YES_NO if self.type == "yes_no" else Choices(self.choices, labels=self.choices)

    @cached_property
    def _stored_as_given(self) -> Collection[str]:
        """Most answers in a file are a choice's own code, and need no more reading."""
        is_one_choice = self.type in ("yes_no", "choice") and self.spec.marks in (None, "one")
        return self._matcher.codes if is_one_choice else ()

    @cached_property
    def _missing(self) -> Sequence[str | float]:
        codes = list(self.spec.missing or ())
        return list(map(parse_number, codes)) if self.type in ("integer", "number") else codes

    @cached_property
    def _numbers(self) -> list[float]:
        return list(map(parse_number, self.choices))

    @cached_property
    def default(self) -> RuleValue:
        return None if self.spec.default is None else self.parse(self.spec.default)

    def parse(self, value: object) -> RuleValue:
        """The value as it is stored. Raises `ValueError` with the cause."""
        if type(value) is str and value in self._stored_as_given:
            return value
        if self.spec.marks in (None, "one"):
            if type(value) is list:
                raise ValueError("takes one value, not a list")
            return self._parse_one(value)
        marks = list(dict.fromkeys(map(self._parse_one, _marks_in(value))))
        if len(marks) > 1 and any(mark in NON_ANSWERS for mark in marks):
            raise ValueError("mixes marks with dont_know or refused")
        single = len(marks) == 1 and (self.spec.marks == "highest" or marks[0] in NON_ANSWERS)
        return marks[0] if single else marks or None

    def find(self, value: object) -> RuleValue:
        """As `parse`, but nothing for a value that does not fit."""
        try:
            return self.parse(value)
        except ValueError:
            return None

    def example(self, day: date) -> RuleValue:
        """Some value that the field takes."""
        options = [self.spec.default, *self.choices, day.isoformat(), self.spec.min, self.spec.max, 1]
        parsed = (self.find(option) for option in options if option is not None)
        return next((value for value in parsed if value is not None), None)

    def _parse_one(self, value: object) -> str | float:
        try:
            if self.type in ("yes_no", "choice"):
                return str(value) if self._missing and str(value) in self._missing else self._matcher(value)
            if self.type in ("integer", "number"):
                return self._parse_number(value)
            if self.type == "date":
                return parse_day(value.strip() if type(value) is str else value).isoformat()
            return parse_code(value) if self.type == "code" else parse_text(value)
        except ValueError:
            word = _NON_ANSWERS.find(value) if self.is_answer else None
            if word:
                return word
            raise

    def _parse_number(self, value: object) -> float:
        number, low, high = parse_number(value), self.spec.min, self.spec.max
        if number in self._missing:
            return number
        if self.type == "integer" and type(number) is not int:
            raise ValueError("is not a whole number")
        if self._numbers and number not in self._numbers:
            raise ValueError(f"is not one of {', '.join([*self.choices, *(self.spec.missing or ())])}")
        if low is not None and number < low:
            raise ValueError(f"is below the lowest value, {low:g}")
        if high is not None and number > high:
            raise ValueError(f"is above the highest value, {high:g}")
        return number

    def read(self, stored: RuleValue) -> RuleValue:
        """What a rule sees: a date, a choice's points, the highest mark, and nothing for a missing-value code."""
        if stored is None:
            stored = self.default
        if self.verbatim or stored is None or stored in NON_ANSWERS:
            return stored
        if type(stored) is not list and self.spec.marks != "several":
            return self._read_one(stored)
        marks = [self._read_one(mark) for mark in (stored if type(stored) is list else [stored])]
        if self.spec.marks == "several":
            return marks
        return max((mark for mark in marks if mark is not None), default=None)

    def missing_code(self, stored: RuleValue) -> str | None:
        """The missing-value code that an answer holds, as the protocol spells it."""
        marks = stored if type(stored) is list else [stored]
        codes = zip(self.spec.missing or (), self._missing, strict=True)
        return next((code for code, mark in codes if mark in marks), None)

    def _read_one(self, stored: RuleValue) -> RuleValue:
        if stored in self._missing or stored == ERASED:
            return None
        if self.type == "date":
            # Of an erased birth date only the year is left, and its middle is the closest guess.
            return date.fromisoformat(stored) if len(stored) > 4 else date(int(stored), 7, 1)
        if self.spec.points:
            return parse_number(self.spec.points[stored])
        if self.spec.reverse:
            return parse_number((self.spec.min or 0) + (self.spec.max or 0) - stored)
        return stored


class Fields(dict[str, Field]):
    """The fields of a form, a task or the participant, in order. `groups` names those given together as `items`."""

    def __init__(self, specs: dict[str, schema.Field], place: Place, are_answers: bool = False) -> None:
        self.groups: dict[str, list[str]] = {}
        self.group_labels: dict[str, str | None] = {}
        self.repeated: list[Field] = []
        for name, spec in specs.items():
            for field in self._flatten(name, spec, place.at(name), are_answers):
                if self.setdefault(field.name, field) is not field:
                    self.repeated.append(field)
        self.required = [field for field in self.values() if field.always_required]
        self.identifiers = {field.name for field in self.values() if field.identifier}

    def members(self, name: str) -> list[str]:
        """The fields of a group, or the one field of that name."""
        return self.groups.get(name, [name] if name in self else [])

    def _flatten(self, name: str, spec: schema.Field, place: Place, are_answers: bool) -> Iterator[Field]:
        if spec.items is None:
            yield Field(name, spec, place, are_answers)
            return
        self.groups[name], self.group_labels[name] = [], spec.label
        shared = structs.replace(spec, label=None, assumed=None, items=None, **dict.fromkeys(schema.WORDING_KEYS))
        items = spec.items if isinstance(spec.items, dict) else dict.fromkeys(spec.items, schema.Field())
        for key, item in items.items():
            own = {"label": item} if isinstance(item, str) else structs.asdict(item)
            merged = structs.replace(shared, **{k: v for k, v in own.items() if v is not None})
            for field in self._flatten(key, merged, place.at("items", key), are_answers):
                self.groups[name].append(field.name)
                yield field
