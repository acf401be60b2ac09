"""The `Study` aggregate: the versions of its protocol, its staff's certifications, and its draws."""

import datetime as dt
import secrets
from collections.abc import Iterable
from functools import lru_cache

import msgspec

from tracker.aggregates.events import Stored, topic
from tracker.aggregates.participant import Stamp
from tracker.aggregates.quality import CertificationEvent, CertificationRevoked, SampleDrawn, StaffCertified
from tracker.protocol.calendar import NEVER
from tracker.protocol.model import Protocol
from tracker.protocol.schema import Document

STUDY_ID = "@study"
"""The study's `originator_id`, which no participant may have."""


@topic
class ProtocolAdopted(Stored, frozen=True, tag="protocol_adopted"):
    """A version of the protocol. The first has no `start`, and is in force until another is."""

    text: str
    document: str
    """The text as it was read, in JSON, so that opening a study needs no YAML and no later reader changes it."""
    start: dt.date | None = None
    reason: str | None = None
    synthetic: bool = False

    @property
    def protocol(self) -> Protocol:
        return _protocol(self.document)


STUDY_EVENTS: tuple[type[Stored], ...] = (ProtocolAdopted, StaffCertified, CertificationRevoked, SampleDrawn)


@lru_cache(maxsize=32)
def _protocol(document: str) -> Protocol:
    return Protocol(msgspec.json.decode(document, type=Document))


def new_event_id() -> str:
    return secrets.token_hex(8)


class Study:
    TOPIC = "study"
    id = STUDY_ID

    def __init__(self, events: Iterable[Stored] = ()) -> None:
        self.events: list[Stored] = []
        self.versions: list[ProtocolAdopted] = []
        self.certifications: list[CertificationEvent] = []
        self.draws: list[SampleDrawn] = []
        self.pending: list[Stored] = []
        self._protocols: dict[int, Protocol] = {}
        for event in events:
            self.apply(event)

    def apply(self, event: Stored) -> None:
        self.events.append(event)
        if isinstance(event, ProtocolAdopted):
            self.versions.append(event)
        elif isinstance(event, CertificationEvent):
            self.certifications.append(event)
        elif isinstance(event, SampleDrawn):
            self.draws.append(event)

    def trigger(self, cls: type[Stored], stamp: Stamp, **values: object) -> None:
        event = cls(
            originator_id=self.id,
            originator_version=len(self.events) + 1,
            timestamp=stamp.timestamp,
            recorded_by=stamp.recorded_by,
            event_id=new_event_id(),
            **values,  # type: ignore[arg-type]
        )
        self.apply(event)
        self.pending.append(event)

    def adopt(self, protocol: Protocol, text: str, stamp: Stamp, **values: object) -> None:
        # The examples stay in the text. Opening a study has no use for them.
        document = msgspec.json.encode(msgspec.structs.replace(protocol.document, examples={})).decode()
        self.trigger(ProtocolAdopted, stamp, text=text, document=document, **values)

    @property
    def synthetic(self) -> bool:
        """Made by `demo`, which may therefore replace it."""
        return self.versions[0].synthetic

    def version_on(self, day: dt.date, known_at: dt.datetime | None = None) -> ProtocolAdopted:
        """The last one recorded whose day has come."""
        for version in reversed(self.versions[1:]):
            if version.start and version.start <= day and not (known_at and known_at < version.timestamp):
                return version
        return self.versions[0]

    def protocol_on(self, day: dt.date) -> Protocol:
        version = self.version_on(day)
        if (protocol := self._protocols.get(version.originator_version)) is None:
            protocol = self._protocols[version.originator_version] = version.protocol
        return protocol

    def next_amendment(self, day: dt.date) -> dt.date:
        return min((v.start for v in self.versions if v.start and v.start > day), default=NEVER)

    def day_at(self, moment: dt.datetime) -> dt.date:
        return moment.astimezone(self.protocol_on(moment.date()).zone).date()
