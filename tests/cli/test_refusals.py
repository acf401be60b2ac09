"""Bad input has status 1 and stores nothing. Wrong usage has status 2."""

from pathlib import Path

import pytest


def test_every_bad_row_is_named_and_no_file_is_stored(run, clinic):
    header, good = "participant,type,date,outcome\n", "P1,contact_attempted,2016-05-17,busy\n"
    Path("good.csv").write_text(header + good)
    Path("bad.csv").write_text(header + good.replace("busy", "voicemial") + good.replace("05-17", "02-30"))
    result = run("import", "good.csv", "bad.csv", status=1)
    first, second = result.stderr.splitlines()[:2]
    assert all(part in first for part in ("bad.csv, row 2", "outcome 'voicemial'", "did you mean voicemail?"))
    assert all(part in second for part in ("bad.csv, row 3", "date '2016-02-30': "))
    assert result.stdout == ""
    assert len(run.json("history", "P1")) == 1


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("record P1 contact_atempted outcome=busy", "did you mean contact_attempted?"),
        ("record P1 contact_attempted outcom=busy", "did you mean outcome?"),
        ("record P1 contact_attempted outcome=busy date=2016-05-19", "future"),
        ("record P1 contact_attempted outcome=busy outcome=reached", "outcome: is given twice"),
        ("record P1 contact_attempted outcome=busy participant=P2", "participant: is given twice"),
        ("record P1 contact_attempted outcome=busy note=\udcff", "is not UTF-8"),
        ("record P9 contact_attempted outcome=busy", "P9"),
        ("show P1 P9", "P9"),
        ("history P9", "P9"),
        ("today --site iwoa", "did you mean iowa?"),
        ("tasks --kind trase", "did you mean trace?"),
        ("import missing.csv", "missing.csv"),
        ("remind --on 2016-05-19", "dry"),
        ("init most", "already"),
        ("--db tracker.db demo", "tracker.db"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(run, clinic, command, cause):
    before = run.json("history", "P1"), run.json("history", "P2")
    result = run(*command.split(), status=1)
    assert result.stderr.startswith("Error: ")
    assert cause in result.stderr
    assert result.stdout == ""
    assert (run.json("history", "P1"), run.json("history", "P2")) == before


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("today", "init"),
        ("remind --every 5m", "init"),
        ("init mots", "did you mean most?"),
        ("init most --set study_ned=2035-01-01", "did you mean study_end?"),
    ],
)
def test_a_refusal_leaves_no_database_behind(run, command, cause):
    assert cause in run(*command.split(), status=1).stderr
    assert list(Path().iterdir()) == []


def test_a_file_that_is_no_database_is_left_alone(run):
    Path("notes.txt").write_text("Call Ada\n" * 50)
    assert "notes.txt" in run("--db", "notes.txt", "init", "most", status=1).stderr
    assert Path("notes.txt").read_text() == "Call Ada\n" * 50


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("todya", "did you mean today?"),
        ("today --limt 3", "--limit"),
        ("today --limit -1", "--limit"),
        ("today --format jsno", "did you mean json?"),
        ("today --on 2016-02-30", "2016-02-30"),
        ("today --db=", "is empty"),
        ("show", "--all"),
        ("show P1 --all", "--all"),
        ("import", "FILE"),
        ("record P1 contact_attempted busy", "KEY=VALUE"),
        ("remind --every 0s", "is not an interval"),
        ("remind --every 5m --dry-run", "neither"),
    ],
)
def test_wrong_usage_says_what_to_change(run, command, cause):
    result = run(*command.split(), status=2)
    assert cause in result.stderr
    assert result.stdout == ""
