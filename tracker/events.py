"""The events of a participant, each declared once.

A class here is all that a type of event needs. Rows, table headings, the Record page, permissions, rules, erasure and
the manual's table follow from it. Its tag and its fields are a stored format: add to them, but never change them.
"""

import datetime as dt
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, TypeVar, get_args

import msgspec
from eventsourcing.domain import OriginatorVersionError
from eventsourcing.utils import register_topic, resolve_topic

from tracker.event_fields import EventField, code, day, from_protocol, moment, nested, one_of, partial_day, text, yes_no
from tracker.rows import FieldValue, RowFields
from tracker.values import parse_code

ONGOING = ("active", "paused")
ENDINGS = ("withdrawn", "lost", "died", "completed", "ineligible")
SPOKEN_OUTCOMES = ("reached", "callback", "refused")
OUTCOMES = ("busy", "no_answer", "voicemail", "left_message", "wrong_number", *SPOKEN_OUTCOMES)
CONCERNS = {"died": "They have died", "wants_to_stop": "They want to stop", "other": "Another concern"}
SIDES = ("left", "right", "both")
CHANNEL_DETAILS = {"mail": "address", "email": "email", "sms": "phone"}


class Stored(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="type", gc=False):
    """What every event in the log has, and what the eventsourcing library asks of one."""

    TOPIC: ClassVar[str]
    AGGREGATE: ClassVar[str] = "study"
    """The topic of the aggregate that it belongs to."""

    originator_id: str
    originator_version: int
    timestamp: dt.datetime
    """When it was recorded."""
    recorded_by: str
    event_id: str
    digest: str | None = None
    """In the chain's copy of an event that holds identifiers: the salted digest of the whole event."""
    token_made_by: str | None = None
    """Where it came by an API token that someone else made for the account: who that was."""

    @staticmethod
    def create_timestamp() -> dt.datetime:
        return dt.datetime.now(dt.UTC)

    def mutate(self, aggregate: Any) -> Any:
        if aggregate is None:
            aggregate = resolve_topic(self.AGGREGATE).blank(self.originator_id)
        if self.originator_version != aggregate.version + 1:
            raise OriginatorVersionError(self.originator_version, aggregate.version + 1)
        aggregate.apply(self)
        return aggregate


class Event(Stored, frozen=True, kw_only=True):
    """Something reported about a participant. Times are kept as they were given, with or without an offset."""

    AGGREGATE = "participant"
    FIELDS: ClassVar[dict[str, EventField]]
    """What each of its reported fields declares."""
    TITLE: ClassVar[str | None] = None
    """Its name on the pages, where its tag would not do."""
    ABOUT: ClassVar[str | None] = None
    """A hint under its name on the Record page."""
    PERMISSION: ClassVar[Literal["call", "coordinate"]] = "coordinate"
    """What an account needs to record it."""
    SPREAD: ClassVar[str | None] = None
    """The field that holds a row's further keys."""

    date: Annotated[dt.date, moment("When", "The day, and the time if it matters, on their own clock")]
    at: Annotated[str | None, moment("Time", control=None)] = None
    by: Annotated[str | None, code("Done by")] = None
    note: str | None = None
    file: str | None = None
    merged_from: str | None = None
    """On a copy that a merge made: the ID that it was recorded under. `merged_event` is its `event_id` there."""
    merged_event: str | None = None


EVENTS: dict[str, type[Event]] = {}
_ENVELOPE = {*Stored.__struct_fields__, "file", "merged_from", "merged_event", "type"}
_Class = TypeVar("_Class", bound=type[Stored])


def topic(cls: _Class) -> _Class:
    """Registers a type of event. Its tag becomes its topic, so that neither hangs on where the class lives."""
    cls.TOPIC = str(cls.__struct_config__.tag)
    register_topic(cls.TOPIC, cls)
    if issubclass(cls, Event):
        fields = [field for field in msgspec.structs.fields(cls) if field.name not in _ENVELOPE]
        cls.FIELDS = {field.name: _declared(field) for field in fields}
        EVENTS[cls.TOPIC] = cls
    return cls


def _declared(field: msgspec.structs.FieldInfo) -> EventField:
    for annotation in get_args(field.type):
        if isinstance(annotation, EventField):
            return annotation
    if field.type not in (str, str | None):
        raise TypeError(f"The field {field.name} is not text, so it must declare how it is read.")
    return text(field.name.replace("_", " ").capitalize())


_ARM = from_protocol("Arm", "arms")
_VISIT = from_protocol("Visit", "visits")
_REASON = text("Reason", unless_in="reasons")
# In a class with a field named `text`, Python 3.14 and later would take `text(...)` to mean that field.
_NOTE = text("Note")
_SUBJECT_LINE = text("Subject", lines=False)
_SUBJECT = EventField("Subject", parse_code, "text", term="subjects")
_SURGERY_DATE = partial_day("Day of the surgery", "Such as 2016-03-21, or 2016-03 or 2016 if that is all they know")
Details = Annotated[dict[str, FieldValue], nested("Details", in_rows=False)]
Answers = Annotated[dict[str, FieldValue], nested("Answers")]


@topic
class Enrolled(Event, frozen=True, tag="enrolled"):
    """They join the study. The protocol says which details it needs."""

    TITLE = "Enrolment"
    SPREAD = "details"
    details: Details = {}
    arm: Annotated[str | None, _ARM] = None


@topic
class DetailsChanged(Event, frozen=True, tag="details_changed"):
    """Some of their details are new. `clear` lists details to take away."""

    TITLE = "Change of details"
    ABOUT = "A new number, address or other contact"
    PERMISSION = "call"
    SPREAD = "details"
    details: Details = {}
    clear: Annotated[tuple[str, ...], from_protocol("Details taken away", "attributes", "several")] = ()


@topic
class ArmAssigned(Event, frozen=True, tag="arm_assigned"):
    """They are randomised, or moved to another arm."""

    arm: Annotated[str, _ARM]


@topic
class ConsentChanged(Event, frozen=True, tag="consent_changed"):
    """A scope is granted until it is withdrawn. Without the scope `contact` there are no calls or reminders."""

    TITLE = "Change of consent"
    scope: Annotated[str, from_protocol("Consent to", "scopes")]
    granted: Annotated[str, yes_no("Granted")]


@topic
class ContactAttempted(Event, frozen=True, tag="contact_attempted"):
    """A phone call. Only `callback` takes `callback_at`. By default it was made to their first good number."""

    TITLE = "Call"
    PERMISSION = "call"
    outcome: Annotated[str, one_of("Outcome", "outcome", OUTCOMES)]
    callback_at: Annotated[str | None, moment("Call back on", "Only for a callback")] = None
    number: Annotated[str | None, from_protocol("Number", "numbers", private=True)] = None
    spoke_to: Annotated[str | None, one_of("Who answered", "person", ["participant", "proxy", "other"])] = None
    direction: Annotated[str | None, one_of("Direction", "direction", {"out": "We called", "in": "They called"})] = None

    @property
    def counts_as(self) -> str:
        """The outcome for rules and figures. A word with a neighbour is no answer from the participant."""
        return "no_answer" if self.spoke_to == "other" and self.outcome in SPOKEN_OUTCOMES else self.outcome


@topic
class AddressMarked(Event, frozen=True, tag="address_marked"):
    """An e-mail address, a number for texts or a postal address takes no more messages, until it is `restored`."""

    TITLE = "Address that takes no messages"
    ABOUT = "A bounce, a returned letter or a request to stop texting"
    PERMISSION = "call"
    channel: Annotated[str, one_of("For", "channel", list(CHANNEL_DETAILS))]
    address: Annotated[str, text("The address or number")]
    mark: Annotated[str, one_of("What happened", "mark", ["refused", "bounced", "opted_out", "restored"])]


@topic
class ConcernReported(Event, frozen=True, tag="concern_reported"):
    """Something heard that a coordinator must confirm. Until then, either of the first two stops all contact."""

    TITLE = "Concern"
    ABOUT = "A death, a wish to stop or another worry, for a coordinator to confirm"
    PERMISSION = "call"
    concern: Annotated[str, one_of("What was heard", "concern", CONCERNS)]


class FormEvent(Event, frozen=True):
    PERMISSION = "call"
    form: Annotated[str, from_protocol("Form", "forms")]
    visit: Annotated[str | None, _VISIT] = None
    answers: Answers = {}


@topic
class InterviewCompleted(FormEvent, frozen=True, tag="interview_completed"):
    """A form taken by talking to the participant. It needs `visit` where a visit owes the form."""

    TITLE = "Interview"
    ABOUT = "A form taken by talking to them"


@topic
class FormCompleted(FormEvent, frozen=True, tag="form_completed"):
    """Any other form."""

    TITLE = "Form"
    ABOUT = "Any other form"


@topic
class SurgeryReported(Event, frozen=True, tag="surgery_reported"):
    """A past surgery, or a planned one where `surgery_date` is after `date`."""

    PERMISSION = "call"
    surgery_date: Annotated[str, _SURGERY_DATE]
    procedure: Annotated[str | None, from_protocol("Procedure", "procedures", private=True)] = None
    mri_safe: Annotated[str | None, yes_no("Known to be safe for MRI")] = None


class ReplacementReported(Event, frozen=True):
    JOINT: ClassVar[str]
    PERMISSION = "call"
    side: Annotated[str, one_of("Side", "side", SIDES)]
    surgery_date: Annotated[str, _SURGERY_DATE]
    revision: Annotated[str, yes_no("A revision of an earlier replacement")] = "no"
    notified: Annotated[str, yes_no("Already notified")] = "no"

    @property
    def sides(self) -> tuple[str, ...]:
        return ("left", "right") if self.side == "both" else (self.side,)


@topic
class KneeReplacementReported(ReplacementReported, frozen=True, tag="knee_replacement_reported"):
    """A knee has been replaced. `revision` and `notified` are no by default."""

    JOINT = "knee"


@topic
class HipReplacementReported(ReplacementReported, frozen=True, tag="hip_replacement_reported"):
    """A hip has been replaced. `revision` and `notified` are no by default."""

    JOINT = "hip"


class VisitEvent(Event, frozen=True):
    visit: Annotated[str, _VISIT]


@topic
class VisitScheduled(VisitEvent, frozen=True, tag="visit_scheduled"):
    """The visit is booked for a day, or a day and time. This replaces its earlier appointment."""

    TITLE = "Visit booked"
    PERMISSION = "call"
    appointment: Annotated[str, moment("Appointment")]


@topic
class VisitMissed(VisitEvent, frozen=True, tag="visit_missed"):
    """They did not come. The appointment is gone, and the visit is still to do."""

    ABOUT = "They did not come; the visit is still to do"
    PERMISSION = "call"


@topic
class VisitCancelled(VisitEvent, frozen=True, tag="visit_cancelled"):
    """The appointment is called off, and the visit is still to do."""

    ABOUT = "The appointment is off; the visit is still to do"
    PERMISSION = "call"


@topic
class VisitCompleted(VisitEvent, frozen=True, tag="visit_completed"):
    """The visit took place. Where it is `undated`, its `date` only stands in, and no window judges it."""

    undated: Annotated[str | None, yes_no("The real day is not known")] = None


@topic
class VisitWaived(VisitEvent, frozen=True, tag="visit_waived"):
    """The visit is given up."""

    ABOUT = "The visit is given up"
    reason: Annotated[str | None, _REASON] = None


@topic
class DispositionChanged(Event, frozen=True, tag="disposition_changed"):
    """`until` goes with `paused`. `died_on` is the month or the year of a death whose day is not known."""

    TITLE = "Change of disposition"
    ABOUT = "A pause, withdrawal, death or return"
    disposition: Annotated[str, one_of("Disposition", "disposition", ONGOING + ENDINGS)]
    reason: Annotated[str | None, _REASON] = None
    until: Annotated[str | None, day("Paused until", "Only for a pause")] = None
    died_on: Annotated[
        str | None, partial_day("Month or year of death", "As YYYY-MM or YYYY, where the day is not known")
    ] = None
    informant: Annotated[str | None, text("Who said so", lines=False)] = None


@topic
class TaskCompleted(Event, frozen=True, tag="task_completed"):
    """It closes the oldest task of that kind, visit and subject. The task's own fields may stand beside these."""

    PERMISSION = "call"
    SPREAD = "answers"
    kind: Annotated[str, from_protocol("Task", "tasks")]
    visit: Annotated[str | None, _VISIT] = None
    subject: Annotated[str | None, _SUBJECT] = None
    answers: Answers = {}


class StaffEvent(Event, frozen=True):
    """Staff organise their own work. It tells nothing of the participant, so it may follow the end of follow-up."""

    PERMISSION = "call"


@topic
class NoteAdded(StaffEvent, frozen=True, tag="note_added"):
    """A note for colleagues. One that is `pinned` shows on the call page until it is unpinned."""

    TITLE = "Note"
    ABOUT = "Something that colleagues should know"
    text: Annotated[str, _NOTE]
    pinned: Annotated[str, yes_no("Pin it to the call page")] = "no"


class PinEvent(StaffEvent, frozen=True):
    item: Annotated[str, code("Note", control=None)]


@topic
class NotePinned(PinEvent, frozen=True, tag="note_pinned"):
    """The note whose `event_id` is `item` joins the call page."""


@topic
class NoteUnpinned(PinEvent, frozen=True, tag="note_unpinned"):
    """The note whose `event_id` is `item` leaves the call page. It stays in the history."""


@topic
class TaskAdded(StaffEvent, frozen=True, tag="task_added"):
    """A task of the kind `staff_task`, whose `subject` is this `event_id`. One `by_phone` opens on its due day."""

    TITLE = "New task"
    ABOUT = "Something to do by a day, for you or a colleague"
    title: Annotated[str, text("What is to be done", lines=False)]
    due: Annotated[str, day("Due")]
    by_phone: Annotated[str, yes_no("It needs a call to them")] = "no"
    assignee: Annotated[str | None, code("For")] = None


@topic
class AssigneeChanged(StaffEvent, frozen=True, tag="assignee_changed"):
    """The participant, or with `kind` a task of theirs, is given to `assignee`. With no `assignee`, to nobody."""

    TITLE = "Assignment"
    ABOUT = "Who looks after them"
    assignee: Annotated[str | None, code("Assigned to")] = None
    kind: Annotated[str | None, from_protocol("Only this task", "task_kinds")] = None
    visit: Annotated[str | None, _VISIT] = None
    subject: Annotated[str | None, _SUBJECT] = None


class ReminderEvent(Event, frozen=True):
    kind: Annotated[str, from_protocol("Reminder", "reminders")]
    visit: Annotated[str | None, _VISIT] = None
    appointment: Annotated[str | None, moment("Appointment")] = None
    item: Annotated[str | None, text("Item", "For a message that is about no appointment", lines=False)] = None


@topic
class ReminderIssued(ReminderEvent, frozen=True, tag="reminder_issued"):
    """The sweep writes it. One about an appointment needs `visit` and `appointment`; `item` tells any others apart."""

    ABOUT = "One that was sent by hand"
    channel: Annotated[str | None, one_of("Sent by", "channel", list(CHANNEL_DETAILS))] = None
    subject: Annotated[str | None, _SUBJECT_LINE] = None
    text: str | None = None


@topic
class ReminderUndelivered(ReminderEvent, frozen=True, tag="reminder_undelivered"):
    """That reminder did not reach the participant."""

    reason: Annotated[str | None, _REASON] = None


class Revision(Event, frozen=True):
    """Changes what an earlier event says, on every day."""

    event: Annotated[str, code("Event", control=None)]
    reason: Annotated[str, _REASON]


@topic
class EventCorrected(Revision, frozen=True, tag="event_corrected"):
    """`changes` replaces fields of the event whose `event_id` is `event`."""

    TITLE = "Correction"
    changes: Annotated[RowFields, nested("Changes")]


@topic
class EventRetracted(Revision, frozen=True, tag="event_retracted"):
    """It takes back the event whose `event_id` is `event`."""

    TITLE = "Retraction"


class Marker(Event, frozen=True):
    """What was done to a whole record. Its own command writes it, and it cannot be corrected or retracted."""


@topic
class ParticipantMerged(Marker, frozen=True, tag="participant_merged"):
    """`merge` ends a record with it. From then on their ID stands for the participant `into`."""

    TITLE = "Merged into another record"
    into: Annotated[str, code("Merged into", control=None)]
    reason: Annotated[str, _REASON]


@topic
class RecordMerged(Marker, frozen=True, tag="record_merged"):
    """`merge` writes it in the record that stays, with a copy of each event that stood under the ID `source`."""

    TITLE = "Another record merged in"
    source: Annotated[str, code("Merged from", control=None)]
    reason: Annotated[str, _REASON]
    known_as: Annotated[str | None, text("Also known as", "The other record's names, with semicolons between")] = None


@topic
class ParticipantErased(Marker, frozen=True, tag="participant_erased"):
    """`erase` writes it. An import takes it only for someone who is new to the study."""

    TITLE = "Erasure"
    reason: Annotated[str, _REASON]


REPORTED = {name: cls for name, cls in EVENTS.items() if not issubclass(cls, Revision | Marker)}
"""The types that say something of the participant, and not of their record. Only these take effect on a day."""

DETAILS = (Enrolled, DetailsChanged)
"""The types that give a participant's details."""
MERGES = (ParticipantMerged, RecordMerged)
"""No row holds one of these, in an import or an export."""


def title_of(event_type: str) -> str:
    cls = EVENTS.get(event_type)
    if cls is not None and cls.TITLE:
        return cls.TITLE
    return event_type.replace("_", " ").capitalize()


@cache
def required_fields(cls: type[Event]) -> list[str]:
    return [field.name for field in msgspec.structs.fields(cls) if field.required and field.name in cls.FIELDS]


def row_of(event: Event) -> RowFields:
    """What was reported, as the fields of a row."""
    row = {key: value for key, value in msgspec.to_builtins(event).items() if key not in _ENVELOPE}
    spread = row.pop(event.SPREAD, {}) if event.SPREAD else {}
    return row | spread
