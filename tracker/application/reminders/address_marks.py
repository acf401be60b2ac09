"""Records that an address takes no more messages, or does again, for everyone who has it."""

from datetime import datetime
from hashlib import sha256

from tracker import events as e
from tracker.application.reminders.other_records import wrong_for_others
from tracker.application.tracker import Tracker
from tracker.application.transactions import Change
from tracker.projections.addresses import holder_key, mark_key, opt_out_key
from tracker.projections.engine.evaluation import Evaluation


def mark_address(change: Change, participant_id: str, channel: str, address: str, mark: str) -> None:
    """On this participant's record, and for a number on that of everyone else who has it."""
    others = _having(change, holder_key(address)) if channel == "sms" else []
    for each in dict.fromkeys([change.log.survivor(participant_id), *others]):
        scope = _scope(change, each)
        standing = scope.facts.phone_book.mark_on(channel, address) if scope is not None else None
        if standing is None or standing.mark not in (mark, "opted_out"):
            _record(change, each, channel, address, mark)


def record_reply(tracker: Tracker, number: str, mark: str, reply_id: str) -> int:
    """A STOP or a START, for how many participants it is new.

    It is recorded even where it changes nothing, so that the same reply, sent again, cannot undo a later one.
    """
    tracker.account.must("coordinate")
    with tracker.writing() as change:
        recorded = 0
        for each in _having(change, holder_key(number), opt_out_key("sms", number)):
            event_id = sha256(f"{reply_id} {each}".encode()).hexdigest()[:32]
            recorded += _record(change, each, "sms", number, mark, event_id=event_id)
        return recorded


def take_over_opt_out(change: Change, scope: Evaluation, channel: str, address: str) -> bool:
    """Marks an address that opted out on another's record, unless it has since been restored on this one."""
    key = opt_out_key(channel, address)
    own = scope.facts.by_type.get(e.AddressMarked.TOPIC, ())
    restored = [each.timestamp for each in own if each.mark == "restored" and mark_key(scope, each) == key]
    for other in _having(change, key):
        marked = _marked_at(change, other, channel, address)
        if marked is not None and all(moment < marked for moment in restored):
            return _record(change, scope["participant"], channel, address, "opted_out")
    return False


def _marked_at(change: Change, participant_id: str, channel: str, address: str) -> datetime | None:
    """For one who has the opt-out's key. A mark that can no longer be read is taken to be as late as it can be."""
    scope = _scope(change, participant_id)
    if participant_id in change.damaged:
        remains = change.remains(participant_id)
        mark = remains.scope.facts.phone_book.mark_on(channel, address)
        return remains.last_recorded if mark is None else mark.timestamp
    mark = scope.facts.phone_book.mark_on(channel, address) if scope is not None else None
    return None if mark is None else mark.timestamp


def hand_over_marks(change: Change, participant_id: str) -> None:
    """Before an erasure: what only this record holds against an address goes to the others who have that address."""
    scope = _scope(change, participant_id)
    if scope is None:
        return
    book = scope.facts.phone_book
    for mark in book.marks.values():
        if mark.mark == "opted_out" and mark.channel != "mail":
            address = mark_key(scope, mark).removeprefix(opt_out_key(mark.channel, ""))
            for other in _unmarked(change, participant_id, mark.channel, address):
                take_over_opt_out(change, other, mark.channel, address)
    for number in book.bad:
        for other in _unmarked(change, participant_id, "sms", number):
            if wrong_for_others(change, other, [number]):
                _record(change, other["participant"], "sms", number, "refused")


def _unmarked(change: Change, participant_id: str, channel: str, address: str) -> list[Evaluation]:
    """The others who have the address, with no opt-out on it. No key finds an e-mail address, so everyone is read."""
    found = []
    for scope in change.everywhere(_having(change, holder_key(address)) if channel == "sms" else None):
        if scope["participant"] != participant_id and (channel == "sms" or address in _emails(scope)):
            mark = scope.facts.phone_book.mark_on(channel, address)
            if mark is None or mark.mark != "opted_out":
                found.append(scope)
    return found


def _emails(scope: Evaluation) -> set[str]:
    holders = [scope.facts.details, *(scope.facts.details.get("contacts") or ())]
    return {each["email"].casefold() for each in holders if isinstance(each, dict) and each.get("email")}


def _having(change: Change, *keys: str) -> list[str]:
    """At any site: a number does not belong to one."""
    change.refresh()
    return sorted({each for found in change.summaries.with_keys(keys).values() for each in found})


def _scope(change: Change, participant_id: str) -> Evaluation | None:
    """Nothing for a damaged record either."""
    return next(change.everywhere([participant_id]), None)


def _record(change: Change, participant_id: str, channel: str, address: str, mark: str, **more: str) -> bool:
    if _scope(change, participant_id) is None:
        return False
    participant = change.application.participant(participant_id)
    if participant.erased or more.get("event_id") in participant.by_id:
        return False
    values = {"channel": channel, "address": address, "mark": mark, **more}
    participant.report(change.context, e.AddressMarked, date=change.today, **values)
    change.save(participant)
    return True
