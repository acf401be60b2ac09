"""Makes and changes accounts, and their API tokens."""

import secrets
from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta, tzinfo
from hashlib import sha256
from typing import Any, TypedDict

from sqlalchemy import RowMapping

from tracker.admission import password_turn
from tracker.application.access import ROLES, Account
from tracker.application.identity.access_log import note_with
from tracker.application.tracker import Tracker
from tracker.application.transactions import Change
from tracker.dates import ONE_DAY, parse_day, parse_span
from tracker.errors import NotFound, Problem, Refused, suggestion
from tracker.store.accounts import Accounts
from tracker.store.codec import microseconds, moment_of
from tracker.values import Choices, parse_code

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 1000
LONGEST_SSO_NAME = 255
_ID_LENGTH = 8
_NOT_ONES_OWN = {
    "password": "Change your own password under Password, where it asks for the current one.",
    "reset_second_factor": "Change your own second factor under Password, where it asks for a code.",
    "sso_name": "You cannot change your own single sign-on. Another admin can do it.",
    "unlink": "You cannot change your own single sign-on. Another admin can do it.",
}
"""Or else whoever found an admin's browser open could take the account for good."""


class TokenRow(TypedDict):
    id: str
    created_at: str
    expires_at: str | None
    expired: bool


class AccountRow(TypedDict):
    name: str
    role: str
    site: str | None
    masked: bool
    disabled: bool
    has_password: bool
    tokens: list[TokenRow]
    has_second_factor: bool
    sso_name: str | None
    sso_linked: bool


def hashed(password: str) -> str:
    from argon2 import PasswordHasher

    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD or not password.isprintable():
        cause = f"needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} printable characters, on one line"
        raise Refused(Problem(cause, field="password"))
    with password_turn():
        return PasswordHasher().hash(password)


def digest_of(secret: str) -> str:
    """A token is random and long, so a quick hash is enough."""
    return sha256(secret.encode(errors="replace")).hexdigest()


def codes_key(name: str) -> str:
    """Under which an account's wrong codes are counted, apart from its wrong passwords."""
    return f"#{digest_of(name)[1:]}"


def recovery_digests(row: RowMapping) -> list[str]:
    return str(row["recovery_codes"] or "").split()


def comparable(sso_name: str) -> str:
    """An address in lower case. Only ASCII is folded, or the Kelvin sign would pass for a k."""
    return sso_name.encode(errors="replace").lower().decode() if "@" in sso_name else sso_name


def account_of(row: RowMapping) -> Account:
    return Account(row["name"], row["role"], row["site"], row["masked"])


def add_account(tracker: Tracker, account: Account, password: str | None, sso_name: str | None = None) -> Account:
    """With neither a password nor a name for single sign-on, it can be used only by a token."""
    tracker.account.must("administer")
    secret = None if password is None else hashed(password)
    with tracker.writing() as change:
        added = add_with(change, account, secret)
        if sso_name is not None:
            _set_sso_name(change, added.name, sso_name)
        return added


def add_with(change: Change, account: Account, password_hash: str | None) -> Account:
    """As part of a larger transaction."""
    account, stored = _checked(change, account), Accounts(change.connection)
    if any(row["name"].casefold() == account.name.casefold() for row in stored.all()):
        raise Refused(Problem("is an account already", field="name", value=account.name))
    stored.add(**account._asdict(), disabled=False, password=password_hash)
    note_with(change, "account_added", _described(account))
    return account


def change_account(tracker: Tracker, name: str, **changes: Any) -> None:
    """Any of `role`, `site`, `masked`, `disabled`, `password`, `sso_name`, `unlink` and `reset_second_factor`.

    A password or an `sso_name` of None removes it. Disabling, and any change to how it logs in, ends its sessions.
    """
    tracker.account.must("administer")
    if name == tracker.account.name:
        for key, refusal in _NOT_ONES_OWN.items():
            if key in changes:
                raise Refused(refusal)
    if changes.get("password") is not None:
        changes["password"] = hashed(changes["password"])
    with tracker.writing() as change:
        stored = Accounts(change.connection)
        row = _known(stored, name)
        before = account_of(row)
        after = Account(
            before.name,
            changes.get("role", before.role),
            changes.get("site", before.site),
            changes.get("masked", before.masked),
        )
        if after != before:  # An account whose site has left the protocol can still be disabled.
            after = _checked(change, after)
        if name == tracker.account.name and (changes.get("disabled") or not after.may("administer")):
            raise Refused("That would lock you out. Another admin can do it.")
        if changes.pop("reset_second_factor", False):
            drop_second_factor(change, name)
            stored.end_sessions_of(name)
        if changes.pop("unlink", False):
            _unlink(change, name)
        if "sso_name" in changes:
            _set_sso_name(change, name, changes.pop("sso_name"))
        stored.change(name, **changes | after._asdict())
        if after != before:
            note_with(change, "role_changed", f"{_described(before)} -> {_described(after)}")
        if changes.get("disabled", row["disabled"]) != row["disabled"]:
            note_with(change, "account_disabled" if changes["disabled"] else "account_enabled", name)
        if "password" in changes:
            note_with(change, "password_changed" if changes["password"] else "password_removed", name)
            stored.forgive(digest_of(name))
        if "password" in changes or changes.get("disabled"):
            stored.end_sessions_of(name)


def drop_second_factor(change: Change, name: str) -> None:
    stored = Accounts(change.connection)
    stored.change(name, totp_secret=None, totp_step=None, recovery_codes=None)
    stored.forgive(codes_key(name))
    note_with(change, "second_factor_removed", name)


def _set_sso_name(change: Change, name: str, given: str | None) -> None:
    stored, sso_name = Accounts(change.connection), None
    if given is not None:
        if not (given.isprintable() and 0 < len(given.strip()) <= LONGEST_SSO_NAME):
            raise Refused(Problem(f"needs 1 to {LONGEST_SSO_NAME} printable characters", field="sso_name", value=given))
        sso_name = comparable(given.strip())
    if sso_name == _known(stored, name)["sso_name"]:
        return
    for other in stored.all():
        if sso_name and other["sso_name"] == sso_name:
            raise Refused(Problem(f"already signs in as {other['name']}", field="sso_name", value=given))
    _unlink(change, name)
    stored.change(name, sso_name=sso_name)
    note_with(change, "sso_name_changed", f"{name}: {sso_name or '(none)'}")


def _unlink(change: Change, name: str) -> None:
    """The next sign-in is matched by name again."""
    stored = Accounts(change.connection)
    if _known(stored, name)["sso_subject"]:
        stored.change(name, sso_issuer=None, sso_subject=None)
        stored.end_sessions_of(name)
        note_with(change, "sso_unlinked", name)


def cautions(tracker: Tracker, masked: bool) -> list[str]:
    with tracker.reading() as view:
        idle = masked and not view.protocol.document.hidden
    return ["This protocol hides nothing, so the mask has no effect. See `hidden` in its reference."] if idle else []


def site_choices(tracker: Tracker) -> list[tuple[str, str]]:
    """Each code with its label. Where there are none, the protocol takes any site."""
    with tracker.reading() as view:
        return [(code, site.label or code) for code, site in view.protocol.document.sites.items()]


def accounts(tracker: Tracker) -> list[AccountRow]:
    tracker.account.must("administer")
    with tracker.database.reading() as connection:
        stored, now = Accounts(connection), tracker.clock()
        return [
            AccountRow(
                name=row["name"],
                role=row["role"],
                site=row["site"],
                masked=row["masked"],
                disabled=row["disabled"],
                has_password=bool(row["password"]),
                tokens=[_token_row(token, now) for token in stored.credentials_of(row["name"], "token")],
                has_second_factor=bool(row["totp_secret"]),
                sso_name=row["sso_name"],
                sso_linked=bool(row["sso_subject"]),
            )
            for row in stored.all()
        ]


def _token_row(token: RowMapping, now: datetime) -> TokenRow:
    return TokenRow(
        id=token["digest"][:_ID_LENGTH],
        created_at=moment_of(token["created_at"]).isoformat(),
        expires_at=None if token["expires_at"] is None else moment_of(token["expires_at"]).isoformat(),
        expired=has_expired(token, now),
    )


def has_expired(token: RowMapping, now: datetime) -> bool:
    return token["expires_at"] is not None and moment_of(token["expires_at"]) <= now


def issue_token(tracker: Tracker, name: str, expires: str | None = None) -> str:
    """`expires` is a span from now, or the last day on which it works. Without it, the token never expires."""
    tracker.account.must("administer")
    with tracker.writing() as change:
        if _known(Accounts(change.connection), name)["disabled"]:
            raise Refused(Problem("is disabled", field="name", value=name))
        end = None if expires is None else _end_of(expires, tracker.clock(), change.protocol.zone)
        token = grant(change, name, "token", expires=end)
        until = f", until {end.isoformat(timespec='minutes')}" if end else ""
        note_with(change, "token_issued", f"{name}: {digest_of(token)[:_ID_LENGTH]}{until}")
    return token


def _end_of(expires: str, now: datetime, zone: tzinfo) -> datetime:
    try:
        if "-" in expires:
            end = datetime.combine(parse_day(expires.strip()) + ONE_DAY, time.min, zone).astimezone(UTC)
        else:
            span = parse_span(expires)
            day = span.after(now.date()) if span.months else now.date() + timedelta(span.days)
            end = datetime.combine(day, now.timetz()) + timedelta(minutes=span.minutes)
    except (ValueError, OverflowError):
        cause = "is neither a day before the year 2300, as YYYY-MM-DD, nor a span such as 90 days"
        raise Refused(Problem(cause, field="expires", value=expires)) from None
    if end <= now:
        raise Refused(Problem("is not in the future", field="expires", value=expires))
    return end


def revoke_tokens(tracker: Tracker, name: str, token_id: str | None = None) -> int:
    """One, by the ID that `accounts` gives it, or else all."""
    tracker.account.must("administer")
    with tracker.writing() as change:
        stored = Accounts(change.connection)
        _known(stored, name)
        held = [token["digest"] for token in stored.credentials_of(name, "token")]
        chosen = [digest for digest in held if token_id in (None, digest[:_ID_LENGTH])]
        if token_id is not None and not chosen:
            raise NotFound(Problem(f"is not a token of {name}", field="token", value=token_id[:_ID_LENGTH]))
        stored.revoke(chosen)
        for digest in chosen:
            note_with(change, "token_revoked", f"{name}: {digest[:_ID_LENGTH]}")
    return len(chosen)


def grant(change: Change, name: str, kind: str, proof: str | None = None, expires: datetime | None = None) -> str:
    secret, now = secrets.token_hex(32), microseconds(change.now)
    Accounts(change.connection).grant(
        digest=digest_of(secret),
        kind=kind,
        account=name,
        created_at=now,
        used_at=now,
        made_by=change.stamp.recorded_by if kind == "token" else None,
        expires_at=microseconds(expires) if expires else None,
        proof=proof,
    )
    return secret


def _known(stored: Accounts, name: str) -> RowMapping:
    if not name.isprintable() or (row := stored.get(name)) is None:
        hint = suggestion(name, [row["name"] for row in stored.all()]) or "; make one with `tracker user add`"
        raise NotFound(Problem(f"is not an account{hint}", field="name", value=name))
    return row


def _checked(change: Change, account: Account) -> Account:
    parsers: dict[str, Callable[[object], object]] = {
        "name": parse_code,
        "role": Choices(ROLES, "role"),
        "site": change.protocol.attributes["site"].parse,
    }
    values, problems = account._asdict(), []
    for field, parse in parsers.items():
        try:
            values[field] = None if values[field] is None else parse(values[field])
        except ValueError as error:
            problems.append(Problem(str(error), field=field, value=values[field]))
    if problems:
        raise Refused(*problems)
    return Account(**values)


def _described(account: Account) -> str:
    limits = [account.role, account.site and f"site {account.site}", account.masked and "masked"]
    return f"{account.name} ({', '.join(limit for limit in limits if limit)})"
