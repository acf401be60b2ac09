"""What each account has typed into a form and not yet recorded. It is no part of the log."""

from sqlalchemy import Connection, delete, insert, select

from tracker.store.schema import drafts


class Drafts:
    """Those about one participant."""

    def __init__(self, connection: Connection, participant: str) -> None:
        self.connection = connection
        self.participant = participant
        self._theirs = drafts.c.participant == participant

    def of(self, account: str) -> dict[str, tuple[int, bytes]]:
        """For each form, when its draft was saved and what it holds."""
        rows = self.connection.execute(select(drafts).where(self._theirs, drafts.c.account == account))
        return {row.form: (row.saved_at, bytes(row.content)) for row in rows}

    def put(self, account: str, form: str, saved_at: int, content: bytes) -> None:
        self.remove(account, form)
        key = {"participant": self.participant, "form": form, "account": account}
        self.connection.execute(insert(drafts), key | {"saved_at": saved_at, "content": content})

    def remove(self, account: str, form: str) -> None:
        self.connection.execute(delete(drafts).where(self._theirs, drafts.c.account == account, drafts.c.form == form))

    def forget(self) -> None:
        self.connection.execute(delete(drafts).where(self._theirs))
