"""Logging in, and knowing whose a session or a token is."""

import secrets
from collections.abc import Callable
from datetime import timedelta
from functools import cache
from typing import Literal, NamedTuple, TypeVar

import msgspec
from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from tracker.admission import password_turn
from tracker.application.access import Account
from tracker.application.identity import one_time_codes
from tracker.application.identity.access_log import note, note_with
from tracker.application.identity.accounts import LONGEST_PASSWORD, account_of, digest_of, grant, has_expired, hashed
from tracker.application.identity.notices import Notice as Notice
from tracker.application.identity.notices import keep_notices as keep_notices
from tracker.application.identity.notices import unwritten_notices
from tracker.application.tracker import Tracker
from tracker.application.transactions import Change
from tracker.errors import Problem, Refused
from tracker.store.accounts import SECOND_FACTOR_RULE, Accounts
from tracker.store.codec import microseconds, moment_of

IDLE = timedelta(minutes=60)
LONGEST_SESSION = timedelta(hours=12)
THROTTLE = timedelta(minutes=15)
MOST_FAILURES_OF_A_NAME, MOST_FAILURES_OF_AN_ADDRESS = 5, 30
_TOUCH_AFTER = timedelta(minutes=1)
_T = TypeVar("_T")
Proof = Literal["password", "second_factor", "sso"]


class Throttled(Refused):
    """Too many logins have failed."""


class Session(NamedTuple):
    account: Account
    notices: list[Notice]


def log_in(tracker: Tracker, name: str, password: str, address: str) -> str:
    """Gives a secret, as `begin` does. A wrong name, a wrong password and a disabled account are told alike."""
    if secret := if_right(tracker, name, password, address, lambda change: begin(change, name, address)):
        return secret
    raise Refused("The name or the password is wrong.")


def begin(change: Change, name: str, address: str, proof: Proof = "password") -> str:
    """A session for someone who has shown who they are. Gives its secret.

    Where a password is not enough, the secret opens nothing but `second_factor.finish_login`.
    """
    stored = Accounts(change.connection)
    stored.end_sessions(microseconds(change.now - LONGEST_SESSION))
    row = stored.get(name)
    has_factor = bool(row and row["totp_secret"])
    if proof == "password" and (has_factor or stored.has_rule(SECOND_FACTOR_RULE)):
        secret = grant(change, name, "pending")
        if not has_factor:
            stored.change_credential(digest_of(secret), offered_secret=one_time_codes.new_secret())
        note_with(change, "second_factor_asked", f"from {address}", name)
        return secret
    how = {"password": "", "second_factor": ", with a second factor", "sso": ", by single sign-on"}[proof]
    note_with(change, "login", f"from {address}{how}", name)
    return grant(change, name, "session", proof)


def change_password(tracker: Tracker, secret: str, old: str, new: str, address: str) -> None:
    """One's own. It ends one's other sessions, and a wrong old password counts as a failed login."""
    name, password = tracker.account.name, hashed(new)

    def replace(change: Change) -> bool:
        stored = Accounts(change.connection)
        stored.change(name, password=password)
        stored.end_sessions_of(name, but=digest_of(secret))
        note_with(change, "password_changed", name)
        return True

    if not if_right(tracker, name, old, address, replace):
        raise Refused(Problem("is wrong", field="current_password"))


@password_turn()  # From the start, or a login that was turned away would count as failed.
def if_right(tracker: Tracker, name: str, password: str, address: str, then: Callable[[Change], _T]) -> _T | None:
    """Runs `then` if the password is the account's, and otherwise counts a failed login."""
    attempt, keys = secrets.token_hex(8), [digest_of(name), f"@{digest_of(address)[1:]}"]
    with tracker.writing() as change:
        stored = Accounts(change.connection)
        by_name, by_address = (stored.attempts(key, microseconds(change.now - THROTTLE)) for key in keys)
        if by_name >= MOST_FAILURES_OF_A_NAME or by_address >= MOST_FAILURES_OF_AN_ADDRESS:
            raise Throttled(f"Too many logins have failed. Try again in {THROTTLE.seconds // 60} minutes.")
        # Counted before the slow check, so that guesses made side by side count too.
        stored.note_attempt(attempt, keys, microseconds(change.now))
        row = stored.get(name) if name.isprintable() else None
    right = _matches(row["password"] if row else None, password)
    with tracker.writing() as change:
        stored = Accounts(change.connection)
        if right and row and not row["disabled"] and stored.get(name) == row:
            stored.forgive(keys[0], attempt)
            return then(change)
        # What was typed as an unknown name may well be a password.
        note_with(change, "login_failed", f"from {address}", name if row else "(unknown)")
    return None


def _matches(stored: str | None, password: str) -> bool:
    try:
        given = password[: LONGEST_PASSWORD + 1].encode(errors="replace")
        return PasswordHasher().verify(stored or _decoy(), given) and bool(stored)
    except (VerificationError, InvalidHashError):
        return False


@cache
def _decoy() -> str:
    """So that an unknown name takes as long to refuse."""
    return PasswordHasher().hash(secrets.token_hex(16))


def log_out(tracker: Tracker, secret: str) -> None:
    """During an import it is put off, not refused: whoever logs out may walk away without reading the answer."""
    _end(tracker, digest_of(secret))
    note(tracker, "logout")


def end_displaced(tracker: Tracker, secret: str) -> None:
    """Ends the session, or the login that awaits its code, that a browser held before it logged in again."""
    digest = digest_of(secret)
    with tracker.database.reading() as connection:
        stored = Accounts(connection)
        is_login = stored.holder(digest, "session") or stored.holder(digest, "pending")
    if is_login:
        _end(tracker, digest)


def _end(tracker: Tracker, digest: str) -> None:
    tracker.database.write_soon(lambda to: Accounts(to).revoke([digest]), key=("logout", digest), patience=1)


def token_holder(tracker: Tracker, token: str) -> Account | None:
    with tracker.database.reading() as connection:
        row = Accounts(connection).holder(digest_of(token), "token")
    if not row or row["disabled"] or has_expired(row, tracker.clock()):
        return None
    return account_of(row)


def session_of(tracker: Tracker, secret: str) -> Session | None:
    digest, now = digest_of(secret), tracker.clock()
    notices = unwritten_notices(tracker, digest)
    with tracker.database.reading() as connection:
        row = Accounts(connection).holder(digest, "session")
    if not row or row["disabled"]:
        return None
    if (idle := now - moment_of(row["used_at"])) >= IDLE or abs(now - moment_of(row["created_at"])) >= LONGEST_SESSION:
        return None
    if idle >= _TOUCH_AFTER:
        tracker.database.write_soon(
            lambda to: Accounts(to).change_credential(digest, used_at=microseconds(now)), key=("used", digest)
        )
    if notices is None:
        notices = msgspec.json.decode(row["notices"] or b"[]", type=list[Notice])
    return Session(account_of(row), notices)
