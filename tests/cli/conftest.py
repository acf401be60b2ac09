import csv
import io
import json

import pytest
from click.testing import CliRunner

from tests.support import Clock
from tracker.cli.group import cli
from tracker.cli.options import Invocation


class Run:
    """The command line with a fixed clock. A call fails the test on a traceback, or on any status but `status`."""

    def __init__(self):
        self.clock = Clock("2016-05-18")

    def __call__(self, *words, status=0, **options):
        given = Invocation(clock=self.clock, user="tester")
        result = CliRunner().invoke(
            cli, list(map(str, words)), obj=given, prog_name="tracker", catch_exceptions=False, **options
        )
        assert result.exit_code == status, result.output
        return result

    def json(self, *words):
        return json.loads(self(*words, "--format", "json").stdout)

    def csv(self, *words):
        return list(csv.DictReader(io.StringIO(self(*words, "--format", "csv").stdout)))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs `tracker` in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TRACKER_DB", raising=False)
    return Run()


@pytest.fixture
def clinic(run):
    """MOST in ./tracker.db. P1 is due a call, and P2 comes in today."""
    run("init", "most")
    person = ("enrolled", "date=2004-06-15", "cohort=existing", "birth_date=1950-02-10", "sex=female")
    run("record", "P1", *person, "site=iowa", "first_name=Ada", "last_name=Example", "phone=319-555-0142")
    run("record", "P2", *person, "site=iowa", "first_name=Bea", "last_name=Sample", "email=bea@example.org")
    interview = ("form=telephone_interview", "visit=144m", "surgery_since=no", "mri_willing=yes", "interested=yes")
    run("record", "P2", "interview_completed", "date=2016-05-04", *interview, "reliability=very")
    run("record", "P2", "visit_scheduled", "date=2016-05-04", "visit=144m", "appointment=2016-05-18T14:30")
    run("record", "P2", "task_completed", "kind=reminder_call", "visit=144m")
