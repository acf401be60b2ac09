"""The eventsourcing library's `Application`, on our recorder and mapper. Each transaction makes its own."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from eventsourcing.application import AggregateNotFoundError, Application
from eventsourcing.persistence import AggregateRecorder, Recording
from eventsourcing.utils import Environment, EnvType

from tracker.aggregates.participant import Participant
from tracker.aggregates.study import STUDY_ID, Study
from tracker.errors import damaged
from tracker.lockstep import Steps, together
from tracker.projections.views.summary import Summary
from tracker.store.codec import EventMapper

Salts = Callable[[list[str]], Mapping[str, bytes]]
Summarise = Callable[[Participant], Steps[Summary]]


class StudyApplication(Application[str]):
    """To save a participant it needs `salts` and `summarise`. It has no cache, which would keep rolled-back state."""

    log_section_size = 1000
    mapper: EventMapper

    def __init__(
        self, recorder: AggregateRecorder, salts: Salts | None = None, summarise: Summarise | None = None
    ) -> None:
        self._own_recorder = recorder
        self._salts = salts
        self._summarise = summarise
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """Empty, so that the library's settings for some other program cannot reach a study."""
        return Environment(name, {})

    def construct_mapper(self) -> EventMapper:
        return EventMapper()

    def construct_recorder(self) -> Any:
        return self._own_recorder

    def participant(self, participant_id: str) -> Participant:
        """A blank one, where nothing is recorded under that ID."""

        def project(initial: Participant | None, events: Iterable[Any]) -> Participant:
            # The library's own projector gives the same, in three times as long.
            whole = list(events)
            if whole and whole[-1].originator_version != len(whole):
                raise damaged(participant_id)
            return Participant(participant_id, whole)

        return self.repository.get(participant_id, projector_func=project)

    def study(self) -> Study:
        try:
            return self.repository.get(STUDY_ID)
        except AggregateNotFoundError:
            return Study()

    def save(self, *objs: Any, **kwargs: object) -> list[Recording[str]]:
        """The recorder is given each participant's fresh summary, to store with their events."""
        participants = [each for each in objs if isinstance(each, Participant)]
        if not participants:
            return super().save(*objs, **kwargs)
        assert self._salts and self._summarise, "this application only reads"
        salts = self._salts([participant.id for participant in participants])
        self.mapper.saving = {each.id: (each, salts[each.id]) for each in participants}
        return super().save(*objs, summaries=together(map(self._summarise, participants)), **kwargs)
