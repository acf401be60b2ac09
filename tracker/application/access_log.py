"""Notes who looked at what, and lists it for auditors."""

import secrets
from datetime import datetime
from typing import Any

from tracker.application.tracker import Tracker
from tracker.application.views import Change
from tracker.store.access_log import append_entries, read_entries
from tracker.store.codec import microseconds, moment_of


def _entry(now: datetime, account: str, action: str, **more: str | None) -> dict[str, Any]:
    at = microseconds(now)
    blank = dict.fromkeys(("participant", "site", "detail"))
    # An ID that sorts by time and needs no sequence, which a restore would have to set.
    return blank | more | {"id": f"{at:017}-{secrets.token_hex(4)}", "at": at, "account": account, "action": action}


def note_with(change: Change, action: str, detail: str | None = None, account: str | None = None) -> None:
    """In the transaction that does what it notes."""
    append_entries(change.connection, [_entry(change.now, account or change.stamp.recorded_by, action, detail=detail)])


def note(tracker: Tracker, action: str, participant: str | None = None, detail: str | None = None) -> None:
    """For a reading, which must not wait for a writer. `detail` may hold no identifier, as erasure leaves it."""
    site = tracker.account.site
    if participant and not site:
        with tracker.reading() as view:
            site = view.summaries.site_of(participant)
    entry = _entry(tracker.clock(), tracker.user, action, participant=participant, site=site, detail=detail)
    tracker.database.write_soon(lambda connection: append_entries(connection, [entry]))


def entries(
    tracker: Tracker,
    account: str | None = None,
    participant: str | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[dict[str, Any]]:
    tracker.account.must("audit")
    where = {"account": account, "participant": participant, "site": tracker.account.site}
    if not all(value.isprintable() for value in where.values() if value):
        return []
    with tracker.database.reading() as connection:
        rows = read_entries(connection, {key: value for key, value in where.items() if value}, limit, offset)
    shown = ("account", "action", "participant", "site", "detail")
    return [{"at": moment_of(row["at"]).isoformat(), **{key: row[key] for key in shown}} for row in rows]
