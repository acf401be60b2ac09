"""A study as one user has it open, and the transactions in which commands and queries run."""

import getpass
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from tracker.aggregates import lineage
from tracker.aggregates.study import STUDY_ID, Study
from tracker.application import leaps
from tracker.application.access import OPERATOR, Account, Token
from tracker.application.identity.allowance import Allowance
from tracker.application.masks import Mask
from tracker.application.transactions import Change, View
from tracker.errors import DAMAGED, Damaged, Problem, Refused, Unavailable
from tracker.store.database import Notify
from tracker.store.locations import open_database

Clock = Callable[[], datetime]
_TOLD_AGAIN_AFTER = timedelta(minutes=10)
REFRESHED_AT_ONCE = 800
"""About a second's work, and enough for a command to spread over its cores."""


def system_clock() -> datetime:
    return datetime.now(UTC)


def system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Clocks(NamedTuple):
    """Which day to judge, and how much of the log to know. The default is today, knowing everything."""

    on: date | None = None
    known_at: datetime | None = None


NOW = Clocks()


def _in_study_zone(study: Study, local: datetime) -> datetime:
    """By the zone as it was then, so that no later amendment can move the time."""
    moment = local.replace(tzinfo=study.versions[0].protocol.zone)
    for version in study.versions[1:]:
        if version.start and version.start <= local.date() and version.timestamp <= moment:
            moment = local.replace(tzinfo=version.protocol.zone)
    return moment


class Tracker:
    """`notify` is told what the user should know though they did not ask, such as that a database was upgraded."""

    def __init__(
        self, location: str, clock: Clock = system_clock, user: str | None = None, notify: Notify = lambda notice: None
    ) -> None:
        self.location = str(location)
        """For a worker process to open. It may hold a password, so messages give `database.name`."""
        self.database = open_database(self.location, notify)
        self.clock = clock
        self.user = user or system_user()
        self.notify = notify
        self.account = OPERATOR
        self.bearer: Token | None = None
        self.mask = Mask()
        self.reason: str | None = None
        """On the pages, where a change of birth date needs one: the reason given for the whole request, or blank."""
        self.allowance = Allowance()
        self.noted: dict[tuple[str, str | None], datetime] = {}
        """When this tracker last put each action and participant in the access log."""
        self.ongoing: dict[tuple[str, str | None, str], datetime] = {}
        """Likewise by account, for views that many requests repeat. Every account's tracker shares it."""
        self.heeds_leaps = False
        """Whether a leap of the clock stops it from recording and sending, as in `serve`. A command only warns."""
        self._told: dict[str, datetime] = {}

    def acting_as(self, account: Account) -> "Tracker":
        """The same study, within the account's role, site and mask."""
        acting = copy(self)
        acting.account, acting.user = account, account.name
        acting.noted = {}
        if account.masked:
            with self.reading() as view:
                acting.mask = Mask([version.protocol for version in view.study.versions], view.protocol)
        return acting

    def tell_of_merge(self, asked_for: str, participant: str) -> None:
        """Where an old ID has found someone. The pages and the HTTP API tell their accounts themselves."""
        if self.account is OPERATOR and asked_for.strip() != participant:
            self.notify(lineage.notice(asked_for.strip(), participant))

    def tell_once(self, notice: str) -> None:
        """Of what one command's transactions, or a server's requests, may find over and over."""
        now, last = self.clock(), self._told.get(notice)
        if last is None or abs(now - last) > _TOLD_AGAIN_AFTER:
            self._told[notice] = now
            self.notify(notice)

    def tell_of_damage(self, participants: Iterable[str]) -> None:
        """By ID alone, which the server's own log may hold."""
        for participant in participants:
            self.tell_once(f"participant {participant}: {DAMAGED}")

    def __enter__(self) -> "Tracker":
        return self

    def __exit__(self, *error: object) -> None:
        self.database.close()

    @contextmanager
    def writing(self, wait: bool = True) -> Iterator[Change]:
        with self._noting_refusals() as withheld, self.database.writing(wait) as connection:
            change = Change(connection, self.clock(), self.user, self.account)
            change.withheld = withheld
            if self.bearer:
                change.stamp = change.stamp._replace(token_made_by=self.bearer.made_by)
            if self.heeds_leaps:
                change.heed_leap()
            elif leap := leaps.keep_time(change.log, change.now):
                self.tell_once(f"{leap.text}. `tracker clock` says what to do.")
            if not change.trusts_summaries:
                change.rebuild()
            yield change
            change.mark_damaged()
        self.tell_of_damage(change.damaged)

    @contextmanager
    def reading(self, clocks: Clocks = NOW) -> Iterator[View]:
        through, day = self._as_known_at(clocks.known_at) if clocks.known_at else (None, None)
        unmarked: set[str] = set()
        try:
            with self._noting_refusals() as withheld, self.database.reading() as connection:
                view = View(connection, self.clock(), clocks.on or day, through, self.account)
                view.withheld = withheld
                try:
                    yield view
                except Damaged:
                    unmarked = view.unmarked()
                    raise
                unmarked = view.unmarked()
            self.tell_of_damage(view.damaged)
        finally:
            if unmarked:
                self._mark_damaged(unmarked)

    def _mark_damaged(self, participants: set[str]) -> None:
        """What one reading has found, every list then knows."""

        def mark(connection: Connection) -> None:
            Change(connection, self.clock(), self.user).refresh(participants)

        with suppress(Unavailable):
            self.database.write_soon(mark)

    @contextmanager
    def _noting_refusals(self) -> Iterator[dict[str, str | None]]:
        """Once the transaction has ended, since a refusal rolls it back."""
        withheld: dict[str, str | None] = {}
        try:
            yield withheld
        finally:
            if withheld:
                from tracker.application.identity import access_log  # It imports this module.

                access_log.withheld(self, withheld)

    def _as_known_at(self, moment: datetime) -> tuple[int, date]:
        """The last position recorded by then, which no later write can change, and the study's day then."""
        with self.reading() as view:
            if moment.tzinfo is None:
                moment = _in_study_zone(view.study, moment)
            last = view.log.head().recorded_at
            # A clock that was set back a little must not change an answer. Beyond a leap, only a stamp is taken.
            ahead = last - view.now > leaps.LONGEST_GAP
            is_stamp = ahead and view.log.recorded_at(view.log.position_at(moment)) == moment
            if moment > (view.now if ahead else max(view.now, last)) and not is_stamp:
                now = view.now.astimezone(moment.tzinfo).isoformat(timespec="seconds")
                hint = ". A day alone means its end, so for today give a time too" if moment.time() == time.max else ""
                cause = f"is in the future; it is now {now}{hint}"
                raise Refused(Problem(cause, field="known at", value=moment.isoformat(timespec="seconds")))
        if moment > last:
            self.database.await_writer()  # A running write may bear an earlier time.
        with self.reading() as view:
            first = view.study.versions[0]
            if moment < first.timestamp:
                self.notify(f"Nothing had been recorded by then; the log begins at {first.timestamp.isoformat()}.")
            through = max(view.log.position_at(moment), view.log.positions(STUDY_ID)[1])
            zone = view.study.version_on(moment.astimezone(UTC).date(), moment).protocol.zone
            following = view.log.recorded_at(through + 1)
            if following is not None and following - view.now > leaps.SLACK and moment <= view.now:
                self.tell_once(
                    f"A wrong clock stamped the events from position {through + 1} on with a time that is still to "
                    "come. They are left out, though some may have been recorded by then."
                )
            return through, (min(moment, view.now) if ahead else moment).astimezone(zone).date()

    @contextmanager
    def listing(self, clocks: Clocks = NOW) -> Iterator[View]:
        """A reading for the study's lists. It first saves fresh summaries, if it can without waiting."""
        with self.reading(clocks) as view:
            if not (view.is_live and view.is_behind):
                yield view
                return
        with suppress(Unavailable):
            self.refresh_summaries(wait=False)
        with self.reading(clocks) as view:
            yield view

    def catch_up(self) -> None:
        """Before a write that needs every summary fresh, so that it has few left to work out under its one lock."""
        with self.reading() as view:
            is_behind = view.is_behind
        if is_behind:
            self.refresh_summaries()

    def refresh_summaries(self, wait: bool = True) -> None:
        """Those that time has made stale, some at a time, so that other writers have their turns in between."""
        while True:
            with self.writing(wait) as change:
                stale = change.summaries.stale(change.today)
                if change.refresh(stale[:REFRESHED_AT_ONCE]) < REFRESHED_AT_ONCE:
                    return
