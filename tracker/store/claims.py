"""Who holds whom, so that two callers never phone one person."""

from collections.abc import Collection

from sqlalchemy import Connection, delete, insert, select

from tracker.store.log import batches
from tracker.store.schema import claims


class Claims:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def live(self, now: int) -> dict[str, tuple[str, int]]:
        """For each participant who is held, by whom and until when."""
        rows = self.connection.execute(select(claims).where(claims.c.until > now))
        return {participant: (account, until) for participant, account, until in rows}

    def on(self, participant: str, now: int) -> tuple[str | None, int]:
        """Who holds them, if anyone, and until when."""
        return self.live(now).get(participant, (None, 0))

    def take(self, participant: str, account: str, now: int, until: int) -> None:
        self.connection.execute(delete(claims).where((claims.c.participant == participant) | (claims.c.until <= now)))
        self.connection.execute(insert(claims), {"participant": participant, "account": account, "until": until})

    def end(self, participants: Collection[str]) -> None:
        for batch in batches(participants):
            self.connection.execute(delete(claims).where(claims.c.participant.in_(batch)))
