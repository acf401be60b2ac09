"""What each type of event asks for. Recording, correcting, enrolling and the history all draw on it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from tracker import events as e
from tracker.aggregates.details import PHONE_KINDS
from tracker.application.access import CONTACT_DETAILS, YIELDING_DETAILS, Account
from tracker.projections.recipients import roles
from tracker.protocol import vocabulary
from tracker.protocol.fields import Field
from tracker.protocol.model import Protocol
from tracker.quiet_hours import EXAMPLE
from tracker.rows import RowFields
from tracker.words import plain

TITLES = {name: cls.TITLE for name, cls in e.EVENTS.items() if cls.TITLE}
ABOUT = {name: cls.ABOUT for name, cls in e.EVENTS.items() if cls.ABOUT}
CONCERNS = e.CONCERNS


class Input(NamedTuple):
    key: str
    """In the event's row, or among its answers."""
    label: str
    kind: str = "text"
    """An HTML input's type, or `textarea`, `moment`, `one`, `several`, `contacts`, `phones` or `question`."""
    hint: str | None = None
    options: Mapping[str, str] = {}
    required: bool = False
    prefix: str = ""
    """Keeps a protocol's names apart from the page's own."""
    field: Field | None = None

    @property
    def name(self) -> str:
        return self.prefix + self.key


DEATH_CHECK = (Input("death_informant", "Who said so"), Input("death_confirmed", "The death"))
"""What the macro `death_check` asks of a form that reports a death."""
_DETAILS = (
    Input("first_name", "First name"),
    Input("last_name", "Last name"),
    Input("phone", "Phone", "tel", "With its area code"),
    Input(
        "phones",
        "Their numbers",
        "phones",
        "They are tried in this order. Empty a number to take it away",
        {kind: kind.capitalize() for kind in PHONE_KINDS},
    ),
    Input("email", "E-mail", "email"),
    Input("address", "Address", "textarea"),
    Input("best_time", "Best time to call", hint="Such as morning, afternoon or evening"),
    Input("no_calls", "When not to call", hint=f"In their own time, such as: {EXAMPLE}"),
    Input("household", "Household", hint="The same code for everyone in the study who lives with them"),
    Input("timezone", "Time zone", hint="Only if it is not the study's; such as America/Chicago"),
    Input("language", "Language", hint="Of their reminders"),
    Input("contacts", "Other contacts", "contacts", "Next of kin, and others who would know where they are"),
)
_CHANNELS = {"email": "e-mail", "sms": "text message"}
_DETAILS_ORDER = ("site", "first_name", "last_name", "birth_date", "sex", *(each.key for each in _DETAILS))


def title(event_type: str) -> str:
    return e.title_of(event_type)


def _own_inputs(protocol: Protocol, cls: type[e.Event]) -> Iterator[Input]:
    required = e.required_fields(cls)
    for name, field in cls.FIELDS.items():
        if field.control is None:
            continue
        kind, options = field.control, field.options
        if field.term and field.parse is None:
            term = protocol.terms[field.term]
            kind, options = "text" if term.open_ended else kind, term.options
        if name == "channel":
            options = {code: _CHANNELS.get(code, label) for code, label in options.items()}
        yield Input(name, field.label, kind, field.hint, options, name in required)


def _question(field: Field, prefix: str) -> Input:
    options = {**field.choices, **(field.spec.missing or {})}
    return Input(field.name, field.label, "question", None, options, field.always_required, prefix, field)


def _with_roles(contacts: Input, protocol: Protocol) -> Input:
    """Its options are the roles to which the protocol sends a call or a message."""
    used = {role: plain(role) for role in roles(protocol)}
    if not used:
        return contacts
    hint = f"{contacts.hint}. This study uses the roles: {'; '.join(used.values())}. Put ; between two roles"
    return contacts._replace(hint=hint, options=used)


def _own_label(protocol: Protocol, field: Field) -> str | None:
    return None if field.name in protocol.gained else field.spec.label


def detail_inputs(protocol: Protocol) -> list[Input]:
    yielded = set(YIELDING_DETAILS) - protocol.gained
    core = {each.key: each for each in _DETAILS if each.key not in yielded}
    core["contacts"] = _with_roles(core["contacts"], protocol)
    first = (name for name in _DETAILS_ORDER if name not in yielded)
    fields = (protocol.attributes[name] for name in dict.fromkeys((*first, *protocol.attributes)))
    return [
        each._replace(
            label=_own_label(protocol, field) or each.label, required=field.always_required, prefix="details."
        )
        if (each := core.get(field.name))
        else _question(field, "details.")
        for field in fields
    ]


def chooser(event_type: str) -> str | None:
    """The field that settles which questions follow."""
    return "form" if event_type in vocabulary.FORM_EVENTS else "kind" if event_type == "task_completed" else None


def inputs_of(protocol: Protocol, event_type: str, row: RowFields) -> list[Input]:
    """Every field of the type, with the questions of the form or the task that `row` names."""
    cls = e.EVENTS[event_type]
    own = list(_own_inputs(protocol, cls))
    common = {each.key: each for each in own if each.key in e.Event.__struct_fields__}
    inputs = [each for each in own if each.key not in common]
    if cls.SPREAD == "details":
        inputs = [*detail_inputs(protocol), *inputs]
    inputs.append(common["date"])
    if key := chooser(event_type):
        part = (protocol.forms if key == "form" else protocol.tasks).get(row.get(key) or "")
        inputs += [_question(field, "answers.") for field in part.fields.values()] if part else []
    return [*inputs, common["by"], common["note"]]


def for_account(inputs: Iterable[Input], account: Account) -> list[Input]:
    """Without what the account may not set, and without a list that has nothing to choose."""

    def offered(each: Input) -> bool:
        if each.prefix == "details.":
            fixed = each.key == "site" and account.site is not None
            is_gained = each.key in YIELDING_DETAILS and each.field is None
            return not fixed and (account.may("coordinate") or each.key in CONTACT_DETAILS or is_gained)
        return not (each.name == "arm" and account.masked) and (each.kind != "one" or bool(each.options))

    return list(filter(offered, inputs))


def recordable(protocol: Protocol, account: Account) -> list[str]:
    """The types that the account may record for someone who is enrolled, and that this study has a use for."""

    def usable(event_type: str) -> bool:
        needed = [each for each in inputs_of(protocol, event_type, {}) if each.required and not each.prefix]
        return for_account(needed, account) == needed

    offered = [each for each in vocabulary.EVENT_TYPES if not issubclass(e.EVENTS[each], e.Enrolled | e.PinEvent)]
    return [each for each in offered if account.may_record(each) and usable(each)]
