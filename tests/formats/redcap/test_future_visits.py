"""A visit whose date is still to come has not been done."""

import json
from pathlib import Path

import pytest

from tests.formats.redcap.projects import forms, later, load, start, warned
from tests.support import Clock

AHEAD = "2016-06-01"


def done_on(run):
    (visit,) = [each for each in run.json("show", "007")[0]["visits"] if each["visit"].startswith("later")]
    return visit["date"] if visit["status"] == "completed" else None


def completion(run):
    return next(event["event_id"] for event in run.json("history", "007") if event["type"] == "visit_completed")


def revise(run, **row):
    Path("staff.jsonl").write_text(json.dumps({"participant": "007", "reason": "Checked", **row}))
    run("import", "staff.jsonl")


@pytest.mark.parametrize("marked", ["0", "2"])
def test_it_is_held_back_until_its_day_and_its_answers_are_kept(study, marked):
    rows = start(), later(seen=AHEAD, walk_complete=marked)
    assert warned(load(study, *rows), f"is dated {AHEAD}, which is in the future, so that date does not count it")
    assert done_on(study) is None and forms(study)[0]["answers"]["hurt"] == "yes"
    assert load(study, *rows)["recorded"] == 0
    study.clock = Clock(AHEAD)
    assert [load(study, *rows)["recorded"] for _ in range(2)] == [1, 0]
    assert done_on(study) == AHEAD


@pytest.mark.parametrize("first", ["2016-04-02", ""], ids=["dated", "marked complete"])
def test_one_that_is_put_off_is_taken_back_and_can_be_done_again(study, first):
    load(study, start(), later(seen=first))
    for day in ("2016-05-10", "2016-05-12"):
        result = load(study, start(), later(seen=AHEAD))
        assert warned(result, "so its completion is retracted") and not warned(result, "no longer in the export")
        assert done_on(study) is None
        assert load(study, start(), later(seen=AHEAD))["recorded"] == 0
        load(study, start(), later(seen=day))
        assert done_on(study) == day


@pytest.mark.parametrize("how", ["corrected", "reinstated"])
def test_what_staff_have_settled_stands(study, how):
    load(study, start(), later())
    if how == "corrected":
        revise(study, type="event_corrected", event=completion(study), changes={"date": "2016-04-03"})
    else:
        load(study, start(), later(seen=AHEAD))
        revise(study, type="event_retracted", event=f"{completion(study)}-retracted")
    assert warned(load(study, start(), later(seen=AHEAD)), "it stays done on 2016-04-0")
    assert done_on(study) == ("2016-04-03" if how == "corrected" else "2016-04-02")
