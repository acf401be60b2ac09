"""What a recorded event holds that a version of the protocol has no place for."""

from collections.abc import Iterator, Mapping

from tracker import events as e
from tracker.protocol.fields import Field, Fields
from tracker.protocol.model import Protocol
from tracker.protocol.vocabulary import CORE_ATTRIBUTES, NON_ANSWERS
from tracker.rows import Answers
from tracker.values import ERASED


def orphans(event: e.Event, protocol: Protocol) -> Iterator[str]:
    """Each by its name. A value that only falls outside a tighter range still has its place."""
    document = protocol.document
    visit, arm = getattr(event, "visit", None), getattr(event, "arm", None)
    if visit and protocol.visit_rules(visit) is None and not document.unplanned_visits:
        yield f"the visit {visit}"
    if arm and document.arms != "any" and arm not in protocol.arms:
        yield f"the arm {arm}"
    if isinstance(event, e.FormEvent):
        form = protocol.forms.get(event.form)
        if form is None:
            yield f"the form {event.form}"
        else:
            yield from _of_fields(event.answers, form.fields, "item", f" of {event.form}")
    elif isinstance(event, e.DETAILS):
        core = protocol.gained.union(CORE_ATTRIBUTES)
        own = {name: value for name, value in event.details.items() if name == "site" or name not in core}
        yield from _of_fields(own, protocol.attributes, "attribute", "")
    elif isinstance(event, e.TaskCompleted) and event.answers:
        task = protocol.tasks.get(event.kind)
        yield from _of_fields(event.answers, task.fields if task else {}, "field", f" of the task {event.kind}")
    elif isinstance(event, e.ConsentChanged) and event.scope not in protocol.scopes:
        yield f"the consent scope {event.scope}"


def _of_fields(values: Answers, fields: Fields | Mapping[str, Field], noun: str, owner: str) -> Iterator[str]:
    for name, value in values.items():
        field = fields.get(name)
        if field is None:
            yield f"the {noun} {name}{owner}"
        elif type(value) is list and field.spec.marks in (None, "one"):
            yield f"several marks in the {noun} {name}{owner}"
        else:
            for mark in value if type(value) is list else [value]:
                if mark not in NON_ANSWERS and mark != ERASED and not _has_place(field, mark):
                    what = f"the value {mark!r}" if field.choices and not field.identifier else "values of another type"
                    yield f"{what} in the {noun} {name}{owner}"


def _has_place(field: Field, value: object) -> bool:
    if field.type in ("integer", "number") and not field.choices:
        return type(value) is int or (type(value) is float and field.type == "number")
    if field.type == "code" and type(value) is str:
        return True  # Once a text, perhaps longer than a code may be.
    found = field.find(value)
    return bool(value == found or [value] == found)
