"""A real study in a real database, with a clock that the test sets."""

import itertools
import json
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

from tracker.application import queries
from tracker.application.intake import pipeline
from tracker.application.protocols import new_study
from tracker.application.tracker import Clocks, Tracker
from tracker.application.transactions import View
from tracker.rows import Row
from tracker.store.claims import Claims
from tracker.store.codec import microseconds, moment_of

MOST_PERSON = {
    "date": "2004-06-15",
    "site": "iowa",
    "cohort": "existing",
    "birth_date": "1950-02-10",
    "sex": "male",
    "first_name": "Test",
    "last_name": "Participant",
    "phone": "+13195550100",
}
"""Their 144m interview window is 4 May to 1 June 2016."""


class Clock:
    def __init__(self, moment="2026-06-15T17:00"):
        self.set(moment)

    def set(self, moment):
        """A day alone means 17:00 UTC, which is that day in every zone that the tests use."""
        self.now = datetime.fromisoformat(moment if "T" in moment else f"{moment}T17:00").replace(tzinfo=UTC)

    def advance(self, **span):
        self.now += timedelta(**span)

    def __call__(self):
        return self.now


def on(day):
    return Clocks(date.fromisoformat(day) if day else None)


class Study:
    """`protocol` is a shipped name, or the text of a protocol."""

    def __init__(self, location, folder, protocol="most", clock=None, **settings):
        self.location = location
        self.folder = folder
        self.clock = clock or Clock()
        self.tracker = Tracker(location, self.clock, "tester")
        self.files = itertools.count(1)
        source = new_study.Source(protocol, "study.yaml") if "\n" in protocol else new_study.find_protocol(protocol)
        self._begin(source, settings)

    def _begin(self, source, settings):
        new_study.start_study(self.tracker, source, settings)

    def record(self, *rows):
        """Rows are the participant P1's unless they say otherwise."""
        rows = [Row({"participant": "P1", **row}, "rows", number) for number, row in enumerate(rows, 1)]
        return pipeline.record_rows(self.tracker, rows)

    def enrol(self, participant="P1", **details):
        """In MOST."""
        return self.record({"participant": participant, "type": "enrolled", **MOST_PERSON, **details})

    def load(self, *rows, **options):
        """Imports the rows from a file."""
        path = self.folder / f"rows-{next(self.files)}.jsonl"
        path.write_text("".join(json.dumps({"participant": "P1", **row}) + "\n" for row in rows))
        return pipeline.import_files(self.tracker, [path], **options)

    def status(self, day=None, participant="P1"):
        return queries.statuses(self.tracker, [participant], on(day)).rows[0]

    def calls(self, day=None, **options):
        return queries.call_list(self.tracker, on(day), **options).rows


class CopiedStudy(Study):
    """In a copy of a file that is started once. Its first event's ID is the same as in the other copies."""

    def _begin(self, source, settings):
        path = Path(self.location)
        path.touch(0o600, exist_ok=False)
        path.write_bytes(_started(source, tuple(settings.items()), self.clock()))
        View._last_study = None, []  # It is kept by the event's hash, and an earlier test may have damaged its copy.


@lru_cache(maxsize=128)
def _started(source, settings, moment):
    with TemporaryDirectory() as folder:
        with Tracker(path := Path(folder, "study.db"), lambda: moment, "tester") as tracker:
            new_study.start_study(tracker, source, dict(settings))
        return path.read_bytes()


def claims(tracker):
    """For each participant who is held, by whom and until when."""
    with tracker.reading() as view:
        live = Claims(view.connection).live(microseconds(view.now))
    return {who: SimpleNamespace(account=account, until=moment_of(until)) for who, (account, until) in live.items()}
