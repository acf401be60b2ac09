"""Events as rules see them. A record is a dictionary that fills itself, so no rule ever touches a Python object."""

from collections.abc import Iterable
from datetime import date

from tracker import events as e
from tracker.dates import day_of
from tracker.projections.engine.scope import Scope
from tracker.protocol import parts
from tracker.protocol.faults import RuleError
from tracker.protocol.fields import Field
from tracker.protocol.vocabulary import EVENT_PROPERTIES, RuleValue


class Record(dict[str, RuleValue]):
    """Never empty, so always true; equal only to itself. A property of some other kind of record is missing."""

    __slots__ = ("scope",)
    scope: Scope

    def __missing__(self, name: str) -> RuleValue:
        value = self[name] = self.find(name)
        return value

    def find(self, name: str) -> RuleValue:
        if name not in self.scope.protocol.names.properties:
            raise RuleError(f"`{name}` is not a known property")

    def sources(self) -> list[str]:
        """The IDs of the events that it was worked out from."""
        return []

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:  # type: ignore[override]
        return id(self)

    def __repr__(self) -> str:
        return "a record"


def plain_record(scope: Scope, **properties: RuleValue) -> Record:
    record = Record(properties)
    record.scope = scope
    return record


class EventRecord(Record):
    __slots__ = ("event",)

    def __init__(self, scope: Scope, event: e.Event) -> None:
        self.scope = scope
        self.event = event
        self["date"] = event.date

    def find(self, name: str) -> RuleValue:
        event, protocol = self.event, self.scope.protocol
        if name == "order":
            return self.scope.facts.timeline.order[event.originator_version]
        if name == "type":
            return event.TOPIC
        if isinstance(event, e.DETAILS) and name in protocol.attributes:
            return protocol.attributes[name].read(event.details[name]) if name in event.details else None
        if isinstance(event, e.TaskCompleted) and (task := protocol.tasks.get(event.kind)) and name in task.fields:
            return task.fields[name].read(event.answers.get(name))
        if name == "outcome" and type(event) is e.ContactAttempted:
            return event.counts_as
        if name not in EVENT_PROPERTIES or name == "answers":
            return super().find(name)
        value = getattr(event, name, None)
        if value is None:
            return event.recorded_by if name == "by" else None
        if name == "visit":
            return self.scope.every_visit[value]
        field = event.FIELDS.get(name)
        if field is None or field.day is None:
            return value
        return date.fromisoformat((value + "-01-01")[:10]) if field.day == "partial" else day_of(value)

    def __repr__(self) -> str:
        return f"the {self.event.TOPIC.replace('_', ' ')} of {self.event.date}"


class FormRecord(EventRecord):
    """A copy of a form: its answers, groups, values and scores are its properties."""

    __slots__ = ("conditions", "form", "groups")
    event: e.FormEvent

    def __init__(self, scope: Scope, event: e.FormEvent, form: parts.Form) -> None:
        super().__init__(scope, event)
        self.form = form
        self.conditions: dict[str, bool] = {}
        self.groups: dict[str, list[Record]] = {}

    def find(self, name: str) -> RuleValue:
        form = self.form
        if name == "visit":
            code = self.event.visit or (form.default_visit and form.default_visit.run(self.scope, self))
            return self.scope.every_visit[code] if isinstance(code, str) else code
        if name in ("order", "type", "form", "event_id"):
            return super().find(name)
        if (field := form.fields.get(name)) is not None:
            return field.read(self.event.answers.get(name))
        if (rule := form.values.get(name)) is not None:
            return rule.run(self.scope, self)
        if (group := form.fields.groups.get(name)) is not None:
            return [self.answer(form.fields[item]) for item in group]
        if name == "answers":
            # The way to a field whose name, such as `date`, the form itself has.
            return plain_record(self.scope, **{"_": None} | {n: self.answer(f) for n, f in form.fields.items()})
        return super().find(name)

    def answer(self, field: Field) -> RuleValue:
        return field.read(self.event.answers.get(field.name))

    def asked(self, field: Field) -> bool:
        """Whether the form's skips lead to this field. Fields with the same condition share its result."""
        if field.ask_if is None:
            return True
        condition = str(field.ask_if.source)
        if condition not in self.conditions:
            self.conditions[condition] = bool(field.ask_if.run(self.scope, self))
        return self.conditions[condition]

    def items_in(self, group: str) -> list[Record]:
        """The fields of a group, or one field, each with its label and whether it was asked."""
        fields = self.form.fields
        if group not in self.groups:
            chosen = [fields[name] for name in fields.groups.get(group, [group] if group in fields else [])]
            self.groups[group] = [ItemRecord(self, field) for field in chosen]
        return self.groups[group]

    def __repr__(self) -> str:
        return f"{self.form.label} of {self.event.date}"


class ItemRecord(Record):
    __slots__ = ("field",)

    def __init__(self, form: FormRecord, field: Field) -> None:
        self.scope = form.scope
        self.field = field
        self["form"], self["value"] = form, form.answer(field)

    def find(self, name: str) -> RuleValue:
        if name == "asked":
            return self["form"].asked(self.field)
        if name == "missing_code":
            return self.field.missing_code(self["form"].event.answers.get(self.field.name))
        return getattr(self.field, name) if name in ("name", "label") else super().find(name)

    def __repr__(self) -> str:
        return self.field.label


def record_of(scope: Scope, event: e.Event) -> EventRecord:
    """The one record of an event, so that rules can compare records."""
    record = scope.records.get(event.originator_version)
    if record is None:
        if isinstance(event, e.FormEvent) and (form := scope.protocol.forms.get(event.form)):
            record = FormRecord(scope, event, form)
        else:
            record = EventRecord(scope, event)
        scope.records[event.originator_version] = record
    return record


def records_of(scope: Scope, *types: str) -> list[EventRecord]:
    found = [record_of(scope, event) for topic in types for event in scope.facts.by_type.get(topic, ())]
    return sorted(found, key=lambda record: record["order"]) if len(types) > 1 else found


def copies_of(scope: Scope, form: str) -> list[EventRecord]:
    return [record_of(scope, event) for event in scope.facts.by_form.get(form, ())]


def variant(scope: Scope, event: e.Event, **properties: RuleValue) -> EventRecord:
    """A further record of an event, such as one for each side of a replacement."""
    record = EventRecord(scope, event)
    record.update(properties)
    return record


def event_ids(values: Iterable[object]) -> list[str]:
    """The events that these values are, or are items of."""
    found: dict[str, None] = {}
    for value in values:
        if isinstance(value, ItemRecord):
            value = value["form"]
        if isinstance(value, EventRecord):
            found[value.event.event_id] = None
        elif isinstance(value, list):
            found.update(dict.fromkeys(event_ids(value)))
        elif isinstance(value, Record):
            found.update(dict.fromkeys(value.sources()))
    return list(found)
