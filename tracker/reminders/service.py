"""The work that `serve` does by itself."""

from datetime import timedelta

from tracker.application.tracker import Tracker
from tracker.reminders.sweep import scheduler, sweep

EVERY = timedelta(seconds=30)
STALLED_AFTER = timedelta(minutes=10)


class Service:
    def __init__(self, tracker: Tracker) -> None:
        self.tracker = tracker
        self.swept_at = tracker.clock()
        self._ticking = scheduler(self.tick, EVERY)

    def start(self) -> None:
        self._ticking.start()

    def stop(self) -> None:
        self._ticking.shutdown()

    def tick(self) -> None:
        sweep(self.tracker)
        self.swept_at = self.tracker.clock()

    def stalled(self) -> str | None:
        """Why it is not healthy, in words that tell nothing of the study."""
        return "the sweep has stalled" if self.tracker.clock() - self.swept_at > STALLED_AFTER else None
