"""Accounts, their tokens and sessions, and attempts to log in."""

from typing import TypedDict, Unpack

from sqlalchemy import Connection, RowMapping, bindparam, delete, func, insert, select, update

from tracker.store.access_chain import sealing
from tracker.store.schema import accounts, credentials, login_attempts, login_rules

SECOND_FACTOR_RULE = "second_factor"
_account, _credential, _attempt = accounts.c, credentials.c, login_attempts.c
_IS_A_LOGIN = _credential.kind.in_(("session", "pending"))
_HOLDER = (
    select(accounts, credentials)
    .join(credentials, _credential.account == _account.name)
    .where(_credential.digest == bindparam("digest"), _credential.kind == bindparam("kind"))
)


class AccountColumns(TypedDict, total=False):
    name: str
    role: str
    site: str | None
    masked: bool
    disabled: bool
    password: str | None
    sso_name: str | None
    sso_issuer: str | None
    sso_subject: str | None
    totp_secret: str | None
    totp_step: int | None
    recovery_codes: str | None


class CredentialUse(TypedDict, total=False):
    """What changes as a credential is used."""

    used_at: int
    notices: bytes | None
    proof: str | None
    offered_secret: str | None


class CredentialColumns(CredentialUse):
    digest: str
    kind: str
    account: str
    created_at: int
    made_by: str | None
    expires_at: int | None


class Accounts:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def all(self) -> list[RowMapping]:
        return list(self.connection.execute(select(accounts).order_by(_account.name)).mappings())

    def get(self, name: str) -> RowMapping | None:
        return self.connection.execute(select(accounts).where(_account.name == name)).mappings().first()

    def add(self, **values: Unpack[AccountColumns]) -> None:
        with sealing(self.connection, accounts, [values["name"]]):
            self.connection.execute(insert(accounts), values)

    def change(self, name: str, /, **values: Unpack[AccountColumns]) -> None:
        with sealing(self.connection, accounts, [name]):
            self.connection.execute(update(accounts).where(_account.name == name).values(values))

    def grant(self, **values: Unpack[CredentialColumns]) -> None:
        with sealing(self.connection, credentials, [values["digest"]]):
            self.connection.execute(insert(credentials), values)

    def holder(self, digest: str, kind: str) -> RowMapping | None:
        """The credential, with its account."""
        return self.connection.execute(_HOLDER, {"digest": digest, "kind": kind}).mappings().first()

    def credentials_of(self, name: str, kind: str) -> list[RowMapping]:
        query = select(credentials).where(_credential.account == name, _credential.kind == kind)
        return list(self.connection.execute(query.order_by(_credential.created_at)).mappings())

    def change_credential(self, digest: str, **values: Unpack[CredentialUse]) -> None:
        with sealing(self.connection, credentials, [digest]):
            self.connection.execute(update(credentials).where(_credential.digest == digest).values(values))

    def revoke(self, digests: list[str]) -> None:
        with sealing(self.connection, credentials, digests):
            self.connection.execute(delete(credentials).where(_credential.digest.in_(digests)))

    def end_sessions(self, begun_before: int | None = None) -> None:
        query = delete(credentials).where(_IS_A_LOGIN)
        self.connection.execute(query if begun_before is None else query.where(_credential.created_at < begun_before))

    def end_sessions_of(self, name: str, but: str = "") -> None:
        """With the logins that still await their second factor."""
        query = delete(credentials).where(_IS_A_LOGIN, _credential.account == name, _credential.digest != but)
        self.connection.execute(query)

    def end_password_sessions(self) -> None:
        """Those of 0.1.0 have no proof, and were all begun by a password."""
        by_password = func.coalesce(_credential.proof, "password") == "password"
        self.connection.execute(delete(credentials).where(_credential.kind == "session", by_password))

    def has_rule(self, name: str) -> bool:
        return self.connection.scalar(select(login_rules.c.name).where(login_rules.c.name == name)) is not None

    def set_rule(self, name: str, in_force: bool) -> None:
        with sealing(self.connection, login_rules, [name]):
            self.connection.execute(delete(login_rules).where(login_rules.c.name == name))
            if in_force:
                self.connection.execute(insert(login_rules), {"name": name})

    def forget_notices(self) -> None:
        self.connection.execute(update(credentials).values(notices=None))

    def attempts(self, key: str, since: int) -> int:
        """One that is dated over a day later was counted by a wrong clock, and would count until that day."""
        a_day_on = since + 24 * 3600 * 10**6
        self.connection.execute(delete(login_attempts).where((_attempt.at <= since) | (_attempt.at > a_day_on)))
        return self.connection.scalar(select(func.count()).where(_attempt.key == key)) or 0

    def note_attempt(self, attempt: str, keys: list[str], at: int) -> None:
        self.connection.execute(insert(login_attempts), [{"key": key, "attempt": attempt, "at": at} for key in keys])

    def forgive(self, key: str, attempt: str = "") -> None:
        self.connection.execute(delete(login_attempts).where((_attempt.key == key) | (_attempt.attempt == attempt)))
