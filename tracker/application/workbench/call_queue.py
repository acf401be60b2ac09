"""Hands out calls, so that each person, household and number has one caller at a time."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta

import msgspec

from tracker.admission import must_be_wanted
from tracker.application.dead_callees import withhold_the_dead
from tracker.application.identity import access_log
from tracker.application.intake.entry import record_together
from tracker.application.intake.pipeline import Recorded
from tracker.application.queries import site_asked
from tracker.application.tracker import Tracker
from tracker.application.transactions import Change, View
from tracker.application.workbench.call_order import for_caller, in_turn
from tracker.application.workbench.lines import Claim, HeldLines
from tracker.application.workbench.standings import standing_of
from tracker.application.workbench.worklists import Holder, holder_of, holders, must_be_a_kind
from tracker.errors import Refused
from tracker.events import ConcernReported
from tracker.projections.calling_hours import quiet_hours
from tracker.projections.views import call_sheet
from tracker.projections.views.dial_list import dial_list
from tracker.projections.views.lists import call_row, too_soon
from tracker.projections.views.status import status
from tracker.shapes import Attempt, Callee, CallRow, DialRow, NextSteps, Status, in_json
from tracker.store.claims import Claims
from tracker.store.codec import microseconds, moment_of
from tracker.words import count, derived

CLAIM_TIME = timedelta(minutes=30)


class CallSheet(Status):
    do_not_call: list[str]
    callee: Callee
    callees: list[Callee]
    """One for each task."""
    numbers: list[DialRow]
    no_calls: str | None
    standing: str
    concern_task: str
    on_list: bool
    too_soon: str | None
    local_time: str
    timezone: str
    attempts: list[Attempt]
    derived: list[str]
    next_steps: list[NextSteps]
    holder: Holder | None


def claim_next(
    tracker: Tracker, site: str | None = None, kind: str | None = None, mine: bool = False
) -> CallRow | None:
    """The first on the call list who may be called now, and whom, like their household and numbers, nobody holds."""
    row = _claim_next(tracker, site, kind, mine)
    if row is None:
        return None
    access_log.viewed(tracker, row["participant"], "next call")
    return tracker.mask.of(CallRow, row)


def _claim_next(tracker: Tracker, site: str | None, kind: str | None, mine: bool) -> CallRow | None:
    tracker.account.must("call")
    tracker.catch_up()
    with tracker.writing() as change:
        change.must_trust_clock()
        change.refresh()
        held = HeldLines(change).everyone()
        for row in for_caller(change, in_turn(change, site, kind), tracker.user, mine):
            if row["participant"] not in held and not too_soon(change.protocol, row, change.now):
                if next(change.everywhere([row["participant"]]), None) is None:
                    continue  # Their record has been damaged since their summary was made.
                _take(change, row["participant"])
                withhold_the_dead(change, [row])
                return row
    return None


def move_on(tracker: Tracker, site: str | None = None, kind: str | None = None, mine: bool = False) -> str | None:
    """Claims the next, and lets go of whomever the caller held before: they have one phone."""
    if kind is not None:
        with tracker.reading() as view:
            must_be_a_kind(tracker, view.protocol, kind)
    row = _claim_next(tracker, site, kind, mine)
    if row is None:
        return None
    with tracker.writing() as change:
        live = Claims(change.connection).live(microseconds(change.now))
        own = {who for who, (account, _) in live.items() if account == tracker.user}
        Claims(change.connection).end(own - {row["participant"]})
    return row["participant"]


def why_nobody(tracker: Tracker, site: str | None = None, kind: str | None = None, mine: bool = False) -> str:
    """Why `claim_next` found no one."""
    with tracker.listing() as view:
        held = HeldLines(view).everyone()
        causes = Counter(
            _held_by(row["participant"], held[row["participant"]])
            if row["participant"] in held
            else too_soon(view.protocol, row, view.now) or "Free again by now"
            for row in for_caller(view, _calls(view, site, kind), tracker.user, mine)
        )
    if mine and not causes:
        return f"No call of yours {'of that site or kind ' if site or kind else ''}is left on today's list."
    if not causes:
        return f"Nobody {'of that site or kind ' if site or kind else ''}is left on today's list."
    told = (f"{cause} ({count(number, 'participant')})." for cause, number in causes.most_common(5))
    return f"Nobody can be called just now. {' '.join(told)}"


def _held_by(participant: str, claim: Claim) -> str:
    shared = "" if claim.participant == participant else ", through a shared household or number"
    return f"Held by {claim.account}{shared}"


def _calls(view: View, site: str | None, kind: str | None) -> Iterator[CallRow]:
    rows = map(msgspec.json.decode, view.summaries.each_call(view.today, site_asked(view, site)))
    return (row for row in rows if kind is None or kind in row["tasks"])


def sheet(tracker: Tracker, participant_id: str) -> CallSheet:
    """Their status, with all else that a caller needs."""
    with tracker.reading() as view:
        scope = view.enrolled(participant_id)
        protocol, zone, row = view.protocol, scope.facts.timeline.zone_on(view.today), status(scope)
        callee, quiet = call_sheet.first_callee(scope), quiet_hours(protocol, row["attributes"])
        timing = {**row["contact"], "timezone": zone.key, "no_calls": None if callee["calling"] else quiet}
        more = {
            "do_not_call": call_sheet.do_not_call(scope),
            "callee": callee,
            "numbers": dial_list(scope, callee["calling"]),
            "no_calls": quiet,
            "callees": [call_sheet.callee(scope, task.call) for task in scope.tasks],
            "standing": standing_of(scope).text,
            "concern_task": protocol.concern_task,
            "on_list": call_row(scope) is not None,
            "too_soon": too_soon(protocol, in_json(CallRow, timing), view.now),
            "local_time": f"{view.now.astimezone(zone):%A %H:%M}",
            "timezone": zone.key,
            "attempts": call_sheet.attempts(scope),
            "derived": derived(
                tracker.mask.of(Status[date], row), protocol
            ),  # In words, it has no key to be masked by.
            "next_steps": [call_sheet.next_steps(protocol, row["visits"], task) for task in row["tasks"]],
            "holder": _holder(view, scope["participant"], tracker.user),
        }
    access_log.viewed(tracker, scope["participant"], "the call")
    return tracker.mask.of(CallSheet, in_json(CallSheet, {**row, **more}))


def _holder(view: View, participant: str, account: str) -> Holder | None:
    """Another's claim comes before the account's own, as a change of number can bring two claims onto one line."""
    anothers = HeldLines(view).by_others([participant], account).get(participant)
    return holder_of(view, participant, anothers) if anothers else holders(view).get(participant)


def claim(tracker: Tracker, participant_id: str) -> None:
    """One person in particular, at any hour, as they may have called back. It renews one's own claim."""
    tracker.account.must("call")
    with tracker.writing() as change:
        participant = change.participant(participant_id).id
        _must_not_be_anothers(change, participant)
        _must_not_share_anothers_line(change, participant)
        _take(change, participant)


def release(tracker: Tracker, participant_id: str) -> None:
    """One's own claim; a coordinator can end anyone's."""
    tracker.account.must("call")
    with tracker.writing() as change:
        participant = change.participant(participant_id).id
        if not tracker.account.may("coordinate"):
            _must_not_be_anothers(change, participant)
        Claims(change.connection).end([participant])


def finish(tracker: Tracker, participant_id: str) -> bool:
    """Ends one's own claim, if no task by phone is left open for them. It says whether none is."""
    tracker.account.must("call")
    with tracker.writing() as change:
        scope = change.enrolled(participant_id)
        if any(task.phone and scope.today.reached(task.opens) for task in scope.tasks):
            return False
        claims = Claims(change.connection)
        account, _ = claims.on(scope["participant"], microseconds(change.now))
        if account == tracker.user:
            claims.end([scope["participant"]])
    return True


def report_concern(
    tracker: Tracker, participant_id: str, concern: str, note: str = "", once: str | None = None
) -> Recorded:
    """Whoever holds them. Where they may no longer be called, the claim ends; otherwise the call goes on."""
    row = {"type": ConcernReported.TOPIC, "concern": concern, "note": note}
    result = record_together(tracker, participant_id, [row], once)
    with tracker.writing() as change:
        scope = change.enrolled(participant_id)
        if call_sheet.do_not_call(scope):
            Claims(change.connection).end([scope["participant"]])
    return result


def _take(change: Change, participant: str) -> None:
    must_be_wanted()
    now, until = microseconds(change.now), microseconds(change.now + CLAIM_TIME)
    change.must_trust_clock()
    Claims(change.connection).take(participant, change.stamp.recorded_by, now, until)


def _must_not_share_anothers_line(change: Change, participant: str) -> None:
    anothers = HeldLines(change).by_others([participant], change.stamp.recorded_by).get(participant)
    if anothers:
        holder = holder_of(change, participant, anothers)
        raise Refused(
            f"{holder['name']} holds {holder.get('through', 'someone at another site')}, who shares a household or a "
            f"number with {participant}, until {holder['until']} at the latest."
        )


def _must_not_be_anothers(change: Change, participant: str) -> None:
    account, until = Claims(change.connection).on(participant, microseconds(change.now))
    if account not in (None, change.stamp.recorded_by):
        zone = change.protocol.zone
        raise Refused(f"{account} holds {participant}, until {moment_of(until).astimezone(zone):%H:%M} at the latest.")
