"""Proves the log, and holds the projections to it."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import Connection

from tracker.application.audit import erasure
from tracker.application.identity import access_log
from tracker.application.leaps import ahead_warning, head_ahead
from tracker.application.process_pool import spread
from tracker.application.tracker import Tracker
from tracker.application.transactions import Change, View, summary_steps_of
from tracker.errors import Problem, Refused
from tracker.lockstep import Steps, together
from tracker.projections.views.summary import Summary
from tracker.store.access_check import AccessVerdict, check_access
from tracker.store.chain import Break, Chain, check_chain
from tracker.store.codec import unbundled
from tracker.store.log import Bundles
from tracker.store.schema import has_triggers

_REBUILD = "; the log is sound, and `tracker rebuild` mends this"


class Verdict(NamedTuple):
    events: int
    head: str
    broken: Break | None = None
    compared: bool = False
    """Whether the projections were held to a replay. Another edition's are not, as they may rightly differ."""
    ahead: datetime | None = None
    """The head's timestamp, where that is still to come."""
    access: AccessVerdict | None = None
    """Of the access log and the accounts, once the log and the projections have held."""

    def must_hold(self) -> None:
        if broken := self.broken:
            place = [
                f"{noun} {name}" for noun, name in zip(("position", "participant"), broken[1:], strict=True) if name
            ]
            raise Refused(f"{', '.join(place) or 'The log'}: {broken.cause}.")


def parse_head(text: str | None, field: str = "--head") -> bytes | None:
    try:
        if text is not None and len(bytes.fromhex(text)) != 32:
            raise ValueError
    except ValueError:
        raise Refused(Problem("is not a head, which is 64 hexadecimal digits", field=field, value=text)) from None
    return None if text is None else bytes.fromhex(text)


def verify(tracker: Tracker, head: str | None = None, access_head: str | None = None, strict: bool = False) -> Verdict:
    """`head` is one noted at any earlier time. The chain must still pass through it. Likewise `access_head`.

    A head that is stamped ahead of the clock is told of, and fails only a `strict` check.
    """
    noted, access_noted = parse_head(head), parse_head(access_head, "--access-head")
    with tracker.database.reading() as connection:
        verdict = verify_log(connection, noted)
        if not has_triggers(connection):
            tracker.notify("The triggers that keep the log append-only have been removed.")
        if verdict.broken:
            return verdict
        if reminder := erasure.unfinished(tracker):
            tracker.notify(reminder)
        view = View(connection, tracker.clock())
        compared = view.trusts_summaries or not view.summaries.participants()
        verdict = verdict._replace(broken=_projections(view), compared=compared, ahead=head_ahead(view.log, view.now))
        if verdict.ahead:
            tracker.notify(ahead_warning(verdict.ahead))
            if strict and not verdict.broken:
                return verdict._replace(broken=Break("its head is stamped ahead of the clock"))
        return verdict if verdict.broken else _with_access(tracker, connection, verdict, access_noted)


def _with_access(tracker: Tracker, connection: Connection, verdict: Verdict, noted: bytes | None) -> Verdict:
    access = check_access(connection, noted.hex() if noted else None)
    if access is None:
        unsealed = "the access log is in an earlier format, so it has no head"
        return verdict._replace(broken=Break(unsealed) if noted else None)
    if access.resealed:
        tracker.notify(f"The access log was sealed again on {access.resealed:%Y-%m-%d}, after a change in SQL.")
    fault = access.fault and Break(f"its events are sound, but the access log is not: {access.fault}")
    return verdict._replace(broken=fault or None, access=access)


def audited(tracker: Tracker, head: str | None = None, access_head: str | None = None) -> Verdict:
    """As `verify`, for an account: it is logged, and names nobody at another site."""
    tracker.account.must("audit")
    verdict = verify(tracker, head, access_head)
    access_log.note(tracker, "verified", detail="failed" if verdict.broken else f"head {verdict.head}")
    if verdict.access and verdict.access.fault and tracker.account.site:
        return verdict._replace(broken=Break("the access log or an account was changed in the database"), access=None)
    if verdict.broken and tracker.account.site:
        return verdict._replace(broken=verdict.broken._replace(participant=None))
    return verdict


def verify_log(connection: Connection, noted: bytes | None) -> Verdict:
    chain = check_chain(connection, noted)
    return Verdict(chain.events, chain.head.hex(), chain.broken or _missing_end(chain, noted))


def _missing_end(chain: Chain, noted: bytes | None) -> Break | None:
    if not chain.events:
        return Break("the log is empty", 1)
    if noted and chain.noted_at is None:
        cause = f"none of its {chain.events:,} events has that head, so its end was cut off, or it was rewritten"
        return Break(cause)
    return None


def _projections(view: View) -> Break | None:
    unmatched = set(view.summaries.participants())

    def with_summaries(batch: Bundles) -> tuple[Bundles, Mapping[str, Summary | None]]:
        participants = [participant for participant, _ in batch]
        unmatched.difference_update(participants)
        if view.trusts_summaries:
            return batch, view.summaries.of(participants)
        # Another edition's summaries may differ, even in their columns, and are never read.
        return batch, dict.fromkeys(view.summaries.among(participants))

    found = spread(lambda batch: _first_break(view, *batch), map(with_summaries, view.log.bundles()))
    broken = next(filter(None, found), None)
    # The scan stops at a break, so only those that it has passed are known to have no events.
    if strays := [name for name in map(str, unmatched) if not broken or name < (broken.participant or "")]:
        return Break("has a projection but no events; compare the head with one noted earlier", None, min(strays))
    return broken


def _first_break(view: View, batch: Bundles, stored: Mapping[str, Summary | None]) -> Break | None:
    def checked(participant: str, bundle: bytes) -> Steps[Break | None]:
        if participant not in stored:
            return Break(f"has no projection{_REBUILD}", None, participant)
        summary = stored[participant]
        if summary is not None and not (yield from _equals_replay(view, summary, bundle)):
            cause = "the projection differs from a replay; if the head is as noted, `tracker rebuild` mends this"
            return Break(cause, None, participant)
        return None

    return next(filter(None, together(checked(*each) for each in batch)), None)


def _equals_replay(view: View, stored: Summary, bundle: bytes) -> Steps[bool]:
    """On the day that it was made. It may end sooner than it need, but never later."""
    events = unbundled(bundle)
    yield
    try:
        again = yield from summary_steps_of(view.study, stored.participant, events, date.fromordinal(stored.valid_from))
    except (TypeError, ValueError, OverflowError):
        return False  # No summary could have been made on that day.
    return isinstance(stored.valid_until, int) and stored.valid_until <= again.valid_until and stored[3:] == again[3:]


def rebuild(tracker: Tracker) -> int:
    """One transaction, so readers have the old projections until they have the new. Counts the participants."""
    with tracker.database.writing() as connection:
        change = Change(connection, tracker.clock(), tracker.user)
        total = change.rebuild() - len(change.log.survivors(change.summaries.participants()))
    tracker.tell_of_damage(change.damaged)
    return total
