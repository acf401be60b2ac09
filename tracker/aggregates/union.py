"""Makes one participant of two, by commands on both. It keeps the invariants, and knows nothing of the rules."""

from collections.abc import Callable, Iterator, Sequence

from msgspec import structs

from tracker import events as e
from tracker.aggregates import lineage
from tracker.aggregates.corrections import as_corrected, standing
from tracker.aggregates.detail_history import ADDRESSES, DetailHistory, Way, outdated
from tracker.aggregates.doubts import doubt_id, is_doubt
from tracker.aggregates.participant import Context, Participant
from tracker.aggregates.phone_book import Phone, phones_in
from tracker.aggregates.timeline import Facts, Timeline
from tracker.protocol.model import Protocol
from tracker.protocol.visit_codes import occurrence
from tracker.rows import Answers, RowFields, name_in
from tracker.values import NO

Rung = Callable[[Timeline], dict[str, str]]
"""Gives the number that was rung, for each wrong number that names none, by its event ID."""
_DETAILS = (e.Enrolled, e.DetailsChanged)


def unite(
    source: Participant, target: Participant, context: Context, reason: str, versions: Sequence[Protocol], rung: Rung
) -> None:
    """`context` is that of a batch. `versions` of the protocol say which values are identifiers."""
    protocol = context.parser.protocol
    theirs, ours = source.timeline(protocol.zones), target.timeline(protocol.zones)
    events = standing(source.events)
    if ours.enrolment is not None:
        events = list(_fitted(events, theirs, ours, protocol, rung(theirs)))
    marks = [event for event in source.events if type(event) is e.RecordMerged]
    retracted = _retracted_anchors(source, events, protocol)
    copies = [
        structs.replace(
            event,
            event_id=_copy_id(target.id, event),
            by=event.by or event.recorded_by,
            merged_from=source.id,
            merged_event=event.event_id,
        )
        for event in (*marks, *events, *retracted)
    ]
    known = lineage.references(source.events, [*target.events, *copies[: len(copies) - len(retracted)]])
    known |= {event.event_id: _copy_id(target.id, event) for event in retracted}
    kept = _names(ours)
    lost = [name for name in _names(theirs) if name not in kept] if ours.enrolment is not None else []
    target.take_in(context, source=source.id, reason=reason, known_as=lineage.BETWEEN_NAMES.join(lost) or None)
    for copy in copies:
        target.add_copy(
            context, type(copy), lineage.mapped(type(copy), structs.asdict(copy), known, protocol), versions
        )
    for event in retracted:
        target.retract(context, event=known[event.event_id], reason=f"It had been retracted under {source.id}")
    if ours.enrolment is not None:
        _complete(target, theirs, ours, context)
        meant, now = rung(ours), rung(target.timeline(protocol.zones))
        for event_id, number in meant.items() if meant.items() - now.items() else ():
            target.correct(context, event=event_id, changes={"number": number}, reason=f"Merged with {source.id}")
        _drop_outdated(target, theirs, ours, context)
    source.merge_into(context, into=target.id, reason=reason)


def _copy_id(into: str, event: e.Event) -> str:
    plain = lineage.copy_id(into, event.event_id)
    return doubt_id(plain) if is_doubt(event) else plain


def details_of(timeline: Timeline) -> Answers:
    return Facts(timeline).advance(len(timeline.events)).details


def _names(timeline: Timeline) -> list[str]:
    """Each that the record has had, the latest first."""
    facts = Facts(timeline)
    found = [name_in(facts.advance(count).details) for count in range(1, len(timeline.events) + 1)]
    return [name for name in dict.fromkeys(reversed(found)) if name]


def _own_arm(timeline: Timeline) -> str | None:
    arms = [event.arm for event in timeline.events if isinstance(event, e.Enrolled | e.ArmAssigned) and event.arm]
    return arms[-1] if arms else None


def _settled(ours: Timeline, protocol: Protocol) -> set[str]:
    """The details that the other record has no say in. One that was taken away is not a blank."""
    changes = [event for event in ours.events if isinstance(event, _DETAILS)]
    given = {name for event in changes for name in (*event.details, *getattr(event, "clear", ()))}
    return given | (protocol.gained & {"phones"})


def _fitted(
    events: list[e.Event], theirs: Timeline, ours: Timeline, protocol: Protocol, rung: dict[str, str]
) -> Iterator[e.Event]:
    """Their events, less whatever would contradict the record that stays."""
    assert ours.enrolment and theirs.enrolment
    settled, arm = _settled(ours, protocol), _own_arm(ours)
    replaced = lineage.first_replacements(ours.events)
    for event in events:
        if isinstance(event, e.Enrolled):
            if event.arm and arm is None and theirs.enrolment.date > ours.enrolment.date:
                shared: RowFields = {name: getattr(event, name) for name in e.Event.__struct_fields__}
                yield e.ArmAssigned(**shared, arm=event.arm)
        elif isinstance(event, e.DetailsChanged):
            details = {name: value for name, value in event.details.items() if name not in settled}
            clear = tuple(name for name in event.clear if name not in settled)
            if details or clear:
                yield structs.replace(event, details=details, clear=clear)
        elif isinstance(event, e.ArmAssigned):
            if arm in (None, _own_arm(theirs)):
                yield event
        elif isinstance(event, e.ReplacementReported) and event.revision == "no":
            sides = [side for side in event.sides if (side, event.JOINT) not in replaced]
            if sides:
                yield structs.replace(event, side=sides[0]) if len(sides) == 1 else event
        elif event.event_id in rung:
            yield structs.replace(event, number=rung[event.event_id])
        else:
            yield event


def _retracted_anchors(source: Participant, events: list[e.Event], protocol: Protocol) -> list[e.Event]:
    """Retracted events that a visit's code still names."""
    stands = {event.event_id for event in standing(source.events)}
    visits = (occurrence(protocol.visits, getattr(event, "visit", None) or "") for event in events)
    named = {key for visit in visits if visit and visit.item for key in (visit.item, visit.item.rpartition(":")[0])}
    return [as_corrected(event, source.events) for event in source.events if event.event_id in named - stands]


def _complete(target: Participant, theirs: Timeline, ours: Timeline, context: Context) -> None:
    """Corrects the events of the record that stays: its enrolment, and its lists of numbers."""
    assert ours.enrolment and theirs.enrolment
    protocol, kept, other = context.parser.protocol, ours.enrolment, theirs.enrolment
    settled = _settled(ours, protocol)
    filled: RowFields = {name: value for name, value in other.details.items() if name not in settled}
    if other.date < kept.date:
        filled |= {"date": other.date.isoformat(), "at": other.at}
    if other.arm and _own_arm(ours) is None and other.date <= kept.date:
        filled["arm"] = other.arm
    if other.note and not kept.note:
        filled["note"] = other.note
    changes: dict[str, RowFields] = {kept.event_id: filled}
    if "phones" in protocol.gained:
        first = details_of(target.timeline(protocol.zones)).get("phone") or filled.get("phone")
        further = [phone for phone in _numbers_to_keep(theirs, ours) if phone != Phone(first or "")]
        for event in ours.events:
            if isinstance(event, _DETAILS) and (event is kept or "phones" in (*event.details, *_cleared(event))):
                listed = event.details.get("phones", [])
                if _with_phones(listed, further) != listed:
                    changes.setdefault(event.event_id, {})["phones"] = _with_phones(listed, further)
    reason = f"Merged with {theirs.participant}"
    for event_id, change in changes.items():
        if change:
            target.correct(context, event=event_id, changes=change, reason=reason)


def _numbers_to_keep(theirs: Timeline, ours: Timeline) -> list[Phone]:
    """Their numbers, less any that would be new to the kept record though one of the two knows better."""
    other, kept = DetailHistory(theirs), DetailHistory(ours)
    unfit = {*outdated(other, kept), *other.wrong, *dict(other.not_renewed(kept.wrong))} - kept.held
    return [phone for phone in phones_in(details_of(theirs)) if Way.of("phone", phone.number) not in unfit]


def _drop_outdated(target: Participant, theirs: Timeline, ours: Timeline, context: Context) -> None:
    """Takes away each number and address that either record had given up, for what that record has instead."""
    protocol = context.parser.protocol
    histories = DetailHistory(theirs), DetailHistory(ours)
    gone = outdated(*histories)
    timeline = target.timeline(protocol.zones)
    merged = Facts(timeline).advance(len(timeline.events))
    now, other = merged.details, details_of(theirs)
    changes: Answers = {}
    for name in ADDRESSES:
        if Way.of(name, now.get(name)) in gone:
            changes[name] = None if Way.of(name, other.get(name)) in gone else other.get(name)
    if Way.of("phone", now.get("phone")) in gone:
        numbers = (phone.number for phone in (*phones_in(other), *phones_in(now)))
        unfit = {*gone, *histories[0].wrong, *(Way.of("phone", number) for number in merged.phone_book.bad)}
        changes["phone"] = next((number for number in numbers if Way.of("phone", number) not in unfit), None)
    if "phones" in protocol.gained:
        listed, repeated = now.get("phones", []), {"number": changes.get("phone")}
        left = [each for each in listed if Way.of("phone", each["number"]) not in gone and each != repeated]
        if left != listed:
            changes["phones"] = left
    if changes:
        days = (each.recorded[name] for each in histories for name in changes if name in each.recorded)
        target.change_details(
            context,
            details={name: value for name, value in changes.items() if value},
            clear=tuple(name for name, value in changes.items() if not value),
            date=max([*days, *gone.values()]),
            note=f"One of the records had given these up before {theirs.participant} was merged into {target.id}.",
        )


def _cleared(event: e.Event) -> tuple[str, ...]:
    return event.clear if isinstance(event, e.DetailsChanged) else ()


def _with_phones(listed: list[dict[str, str]], further: list[Phone]) -> list[dict[str, str]]:
    """No message is left on a number where either record says so."""
    found = {phone["number"]: dict(phone) for phone in listed}
    for phone in further:
        entry = found.setdefault(phone.number, {"number": phone.number})
        if phone.kind:
            entry.setdefault("kind", phone.kind)
        if not phone.leave_message:
            entry["leave_message"] = NO
    return list(found.values())
