"""What a session's next page says, once. Neither leaving a notice nor showing it waits for a long write."""

import threading
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection

from tracker.application.identity.accounts import digest_of
from tracker.application.tracker import Tracker
from tracker.events import ParticipantErased
from tracker.store.accounts import Accounts
from tracker.store.log import Log

_PATIENCE_SECONDS = 1
"""A new notice waits for ordinary writers, as another server may be asked for the next page."""


class Notice(NamedTuple):
    kind: str
    """`success`, `warning`, `prompt` or `alarm`; or `fold`, the title of the `folded` ones after it."""
    text: str


class _Unwritten(NamedTuple):
    notices: list[Notice]
    position: int
    """The head of the log when they were left."""


_unwritten: dict[str, _Unwritten] = {}
"""By the session's digest. Until it is written, it stands for what is stored."""
_guard = threading.Lock()


def keep_notices(tracker: Tracker, secret: str, notices: list[Notice]) -> None:
    """For the session's next page. They may name a participant, so they go in neither a URL nor a cookie."""
    digest = digest_of(secret)
    with tracker.database.reading() as connection:
        entry = _Unwritten(list(notices), Log(connection).head().position)
    with _guard:
        _unwritten[digest] = entry

    def write(connection: Connection) -> None:
        if _unwritten.get(digest) is entry:
            kept = _unless_erased(connection, entry)
            Accounts(connection).change_credential(digest, notices=msgspec.json.encode(kept) if kept else None)

    def forget() -> None:
        with _guard:
            if _unwritten.get(digest) is entry:
                del _unwritten[digest]

    patience = _PATIENCE_SECONDS if notices else 0
    tracker.database.write_soon(write, key=("notices", digest), then=forget, patience=patience)


def unwritten_notices(tracker: Tracker, digest: str) -> list[Notice] | None:
    """To be asked before the stored ones are read, since these may be written and forgotten in between."""
    entry = _unwritten.get(digest)
    if entry is None:
        return None
    with tracker.database.reading() as connection:
        return list(_unless_erased(connection, entry))


def _unless_erased(connection: Connection, entry: _Unwritten) -> list[Notice]:
    """An erasure ends every notice, but cannot reach those in memory."""
    if entry.notices and Log(connection).select_notifications(entry.position + 1, 1, topics=[ParticipantErased.TOPIC]):
        return []
    return entry.notices
