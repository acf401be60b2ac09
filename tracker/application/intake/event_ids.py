"""Which event a row is, where it gives no `event_id`: a new one, or in an import the one that says the same."""

from contextlib import suppress
from datetime import UTC, date
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import msgspec

from tracker import events as e
from tracker.aggregates.base import new_event_id
from tracker.aggregates.corrections import checked_changes
from tracker.aggregates.participant import Participant
from tracker.aggregates.row_parser import Draft, RowParser
from tracker.errors import Refused
from tracker.rows import Row, RowFields
from tracker.store.codec import salted_digest

if TYPE_CHECKING:
    from tracker.application.intake.decisions import Decider

_content = msgspec.json.Encoder(order="sorted").encode


def stated_id(row: Row) -> str:
    return str(row.fields.get("participant")).strip()


class EventIds:
    """For one participant's rows. It counts identical ones, so each row must be asked about once."""

    def __init__(self, decider: "Decider", participant: Participant, salt: bytes, is_merged: bool) -> None:
        self.decider = decider
        self.participant = participant
        self.salt = salt
        self.is_merged = is_merged
        self._ranks: dict[tuple[str | None, str, bytes], int] = {}
        self._matched: set[tuple[str | None, str]] = set()
        """With its file, each event that a masked account's row has been taken for."""
        self._masked: Participant | None = None

    def of(self, row: Row, draft: Draft, parser: RowParser) -> str:
        if not self.decider.by_content:
            return new_event_id()
        said = self._correction(draft, parser) if draft.cls is e.EventCorrected else draft.values
        content, mask = _content((draft.cls.TOPIC, said)), self.decider.mask
        if not mask.hides_arm or mask.event_row(said) == said:
            return self._next(row, content)
        # Its digest would tell whether it has guessed what the mask hides.
        known = self._lookalike(row, draft, parser)
        if known is not None:
            return known
        event_id = self._next(row, content)
        while event_id in self.participant.by_id:
            event_id = self._next(row, content)
        return event_id

    def must_look_the_same(self, draft: Draft, event_id: str, parser: RowParser) -> None:
        """Both are compared through the mask, so the answer to a guess does not hang on what is hidden."""
        mask, participant = self.decider.mask, self.participant
        if self._masked is None or self._masked.version != participant.version:
            self._masked = Participant(participant.id, map(mask.event, participant.events))
        masked = Draft(draft.cls, mask.event_row(draft.values))
        self._masked.record(masked, event_id, self.decider.stamp, parser, self.zone_on, None)

    def zone_on(self, day: date) -> ZoneInfo:
        return self.participant.timeline(self.decider.protocol.zones).zone_on(day)

    def _next(self, row: Row, content: bytes) -> str:
        key = row.file, stated_id(row) if self.is_merged else "", content
        rank = self._ranks[key] = self._ranks.get(key, 0) + 1
        return salted_digest(self.salt, b"%b%d" % (content, rank), size=8)

    def _correction(self, draft: Draft, parser: RowParser) -> RowFields:
        """It is read against its target as first recorded, which gives one spelling that never changes."""
        target = self.participant.by_id.get(draft.values["event"])
        if target:
            with suppress(Refused):
                changes, _ = checked_changes(target, draft.values["changes"], parser, lambda _: UTC)
                return draft.values | {"changes": changes}
        return draft.values

    def _lookalike(self, row: Row, draft: Draft, parser: RowParser) -> str | None:
        """A saved event that looks like the row through the mask, and that no other row of its file has matched."""
        for event in self.participant.saved_events:
            if type(event) is draft.cls and (row.file, event.event_id) not in self._matched:
                with suppress(Refused):
                    self.must_look_the_same(draft, event.event_id, parser)
                    self._matched.add((row.file, event.event_id))
                    return event.event_id
        return None
