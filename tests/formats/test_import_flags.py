import json

import pytest

from tests.cli.conftest import Run
from tests.formats.saved import STUDY

ROSTER = "Study No;Joined;height\n007;03/04/16;1,234\n"
FLAGS = ["--type", "Enrolled", "--map", "Study No=participant", "--map", "Joined=date", "--day-first"]
FLAGS += ["--first-year", "1930", "--decimal", "comma"]


@pytest.fixture
def run(write, monkeypatch):
    monkeypatch.delenv("TRACKER_DB", raising=False)
    run = Run()
    write("roster.csv", ROSTER)
    run("init", write("study.yaml", STUDY))
    return run


def test_a_row_from_a_roster_is_known_again_in_json(run, write):
    assert "Recorded 1 event" in run("import", "roster.csv", *FLAGS).output
    write("a.jsonl", json.dumps({"participant": "007", "type": "enrolled", "date": "2016-04-03", "height": 1.234}))
    assert "Skipped 1 row" in run("import", "a.jsonl").output


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        (["--day-first", "--month-first"], 2, "not both"),
        (["--map", "Joined"], 1, "is not COLUMN=FIELD"),
        (["--type", "enroled"], 1, "did you mean enrolled?"),
        (["--visit-date", "first", "second"], 2, "write --visit-date second"),
    ],
)
def test_a_wrong_flag_is_explained(run, flags, status, cause):
    assert cause in run("import", "roster.csv", *flags, status=status).output
