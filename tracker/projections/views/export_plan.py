"""What one export is of, and the parts that the rows of every export share."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime, time
from functools import cached_property
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.study import Study
from tracker.projections.engine.evaluation import Evaluation, evaluate
from tracker.projections.views.variables import Position, variables
from tracker.protocol import schema
from tracker.protocol.fields import Fields
from tracker.protocol.model import Protocol
from tracker.rows import Answers, RowFields
from tracker.values import ERASED

Events = Sequence[e.Event]
WHO = ("participant", "site", "arm")
PERSON = (*WHO, "enrolled", "disposition", "ended", "end_reason", "erased", "birth_year", "recontact", "attempts")
FORM = (*WHO, "form", "visit", "date", "by", "event_id")


class Choice(NamedTuple):
    site: str | None = None
    identifiers: bool = False
    form: str | None = None
    later_events: bool = False
    """Whether `events` keeps those dated after the day, as a participant to the east may have."""
    hidden: frozenset[str] = frozenset()
    """Derived values and forms that a mask keeps from the reader."""
    filled: frozenset[tuple[str, Position]] = frozenset()
    """For `wide`, each form and visit of a series at which someone has a copy."""


class Plan:
    """What one export is of. It is the same for every participant, so its columns are worked out once."""

    def __init__(self, study: Study, day: date, choice: Choice, latest: Study | None = None) -> None:
        """`latest` is the study as it is now: what has been marked as an identifier since is one in the past too."""
        self.study, self.day, self.choice, self.latest = study, day, choice, latest or study

    @cached_property
    def protocol(self) -> Protocol:
        return self.study.protocol_on(self.day)

    @cached_property
    def protocols(self) -> list[Protocol]:
        return list(dict.fromkeys([self.protocol, *(version.protocol for version in self.latest.versions)]))

    def private(self, *columns: str) -> tuple[str, ...]:
        return columns if self.choice.identifiers else ()

    def _fields(self, versions: Sequence[Fields], coded: Collection[str] = ()) -> list[str]:
        marked = {name for fields in versions for name in fields.identifiers if name not in coded}
        barred = () if self.choice.identifiers else marked
        return list(dict.fromkeys(name for fields in versions for name in fields if name not in barred))

    @cached_property
    def coded(self) -> dict[str, dict[str, datetime]]:
        """By form, the answers that were free text until an amendment made them codes, with when that took effect."""
        found: dict[str, dict[str, datetime]] = defaultdict(dict)
        texts: set[tuple[str, str]] = set()
        marked: set[tuple[str, str]] = set()
        for version in self.latest.versions:
            since = version.timestamp
            if version.start:
                since = max(since, datetime.combine(version.start, time(), version.protocol.zone))
            for code, form in version.protocol.forms.items():
                for name, field in form.fields.items():
                    if field.identifier:
                        found[code].pop(name, None)
                        (marked if field.spec.identifier else texts).add((code, name))
                    elif field.type == "code" and (code, name) in texts and (code, name) not in marked:
                        found[code].setdefault(name, since)
        return dict(found)

    @cached_property
    def attributes(self) -> dict[str, str]:
        """Each with its column, as in `derived`, `answers` and `scores`."""
        names = self._fields([protocol.attributes for protocol in self.protocols])
        return _columns([name for name in names if name != "site"], "attributes", PERSON)

    @cached_property
    def derived(self) -> dict[str, str]:
        specs = (item for protocol in self.protocols for item in protocol.document.derived.items())
        marked = {name for name, spec in specs if isinstance(spec, schema.Derived) and spec.identifier}
        barred = self.choice.hidden if self.choice.identifiers else self.choice.hidden | marked
        return _columns([name for name in self.protocol.document.derived if name not in barred], "derived", PERSON)

    @cached_property
    def answers(self) -> dict[str, dict[str, str]]:
        """By form."""
        codes = dict.fromkeys(code for protocol in self.protocols for code in protocol.forms)
        return {
            code: _columns(self._fields(self._versions_of(code), self.coded.get(code, ())), "answers")
            for code in codes
            if self.choice.form in (None, code) and code not in self.choice.hidden
        }

    def _versions_of(self, form: str) -> list[Fields]:
        return [protocol.forms[form].fields for protocol in self.protocols if form in protocol.forms]

    @cached_property
    def variables(self) -> dict[str, dict[str, dict[str, str]]]:
        """By form and visit, the column in `wide` of each column in `forms`."""
        found = {}
        for code, answers in self.answers.items():
            names = ["date", *answers.values(), *self.scores[code].values()]
            filled = [position for form, position in self.choice.filled if form == code]
            found[code] = variables(self.protocol, code, names, filled)
        return found

    @cached_property
    def scores(self) -> dict[str, dict[str, str]]:
        """By form."""
        forms = self.protocol.forms
        return {
            code: _columns(forms[code].scores if code in forms else (), "scores", (*FORM, *answers))
            for code, answers in self.answers.items()
        }


def _columns(names: Iterable[str], group: str, taken: Sequence[str] = FORM) -> dict[str, str]:
    return {name: f"{group}.{name}" if name in (*taken, "note", "faults") else name for name in names}


def at_site(plan: Plan, scope: Evaluation | None) -> Evaluation | None:
    return scope if scope is not None and plan.choice.site in (None, scope.facts.details.get("site")) else None


def scope_of(plan: Plan, participant: str, events: Events) -> Evaluation | None:
    return at_site(plan, evaluate(plan.protocol, participant, events, plan.day))


def who_of(scope: Evaluation) -> RowFields:
    return {"participant": scope["participant"], "site": scope.facts.details.get("site"), "arm": scope["arm"]}


def with_faults(scope: Evaluation, rows: list[RowFields]) -> list[RowFields]:
    """Only their number, as a fault's text may quote an answer."""
    return [row | {"faults": len(scope.faults)} for row in rows]


def worked_out(plan: Plan, scope: Evaluation, value: object, answers: Answers | None = None) -> object:
    """A rule's result, unless it repeats an identifier or one of these free answers."""
    if plan.choice.identifiers or not isinstance(value, str | date | list):
        return value
    details = scope.facts.details
    given = [details.get(name) for name in plan.protocol.attributes.identifiers if name != "best_time"]
    texts = (text for text in (*given, *(answers or {}).values()) if isinstance(text, str) and len(text) > 2)
    return ERASED if any(text in str(value) for text in texts) else value
