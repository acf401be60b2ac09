"""The one place where events are written, together with all that must change when they are."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from eventsourcing.persistence import AggregateRecorder, StoredEvent

from tracker import events as e
from tracker.errors import Refused, damaged
from tracker.projections.views.summary import Summary
from tracker.store.accounts import Accounts
from tracker.store.claims import Claims
from tracker.store.codec import Entry, stored_events_in
from tracker.store.drafts import Drafts
from tracker.store.log import Log
from tracker.store.outbox import Outbox
from tracker.store.summaries import Summaries

ERASED_CAUSE = "They were erased"
MERGED_CAUSE = "Their record was merged into another"


class Recorder(Log):
    refusal: Refused | None = None
    """Why this transaction may record no event, if it may not."""

    def insert_events(self, stored_events: Sequence[Any], **kwargs: Any) -> Sequence[int]:
        """`summaries` are those of the participants whose events these are."""
        if self.refusal and stored_events:
            raise self.refusal
        positions = super().insert_events(stored_events)
        Summaries(self.connection).save(kwargs.get("summaries", []))
        Claims(self.connection).end({entry[0] for entry in stored_events if entry[2] == e.ContactAttempted.TOPIC})
        for entry in stored_events:
            if entry[2] == e.ParticipantErased.TOPIC:
                self._erase(Entry(*entry))
            elif entry[2] == e.ParticipantMerged.TOPIC:
                self._close(Entry(*entry), MERGED_CAUSE)
        return positions

    def _erase(self, erasure: Entry) -> None:
        self.forget(erasure.originator_id)
        self._close(erasure, ERASED_CAUSE)
        Accounts(self.connection).forget_notices()

    def _close(self, last: Entry, cause: str) -> None:
        participant = last.originator_id
        Claims(self.connection).end([participant])
        Drafts(self.connection, participant).forget()
        Outbox(self.connection).move_open("cancelled", last.recorded_at, cause, participant)


class Stage(AggregateRecorder):
    """A recorder for a worker process, which has no database.

    It reads from histories that were fetched for it, and keeps what is saved for the `Recorder` to write.
    """

    def __init__(self, bundles: Mapping[str, bytes]) -> None:
        self.bundles = bundles
        self.entries: list[tuple[Any, ...]] = []
        """Each an `Entry` as a plain tuple, which passes between processes far faster."""
        self.summaries: list[Summary] = []

    def insert_events(self, stored_events: Sequence[Any], **kwargs: Any) -> None:
        self.entries += map(tuple, stored_events)
        self.summaries += kwargs.get("summaries", [])

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        try:
            found = stored_events_in(self.bundles.get(str(originator_id), b""))
        except Refused:
            raise damaged(str(originator_id)) from None
        if desc:
            found.reverse()
        return [each for each in found if (gt or 0) < each.originator_version <= (lte or len(found))][:limit]
