"""What the protocol's worked examples cannot say: whole sets of scores, every range, and rows recorded apart."""

import pytest

from tracker.errors import Refused

SUBREGIONS = ["tma", "tmc", "tmp", "fmc", "fmp", "tla", "tlc", "tlp", "flc", "flp", "pm", "pl", "fma", "fla"]
SURFACE = {"cm": (6, []), "os": (7, ["ps", "pi"]), "ba": (3, []), "bm": (3, ["tss"]), "sc": (3, ["tss"])}
FINDINGS = ["sy_ip", "sy_ic", "ef_wk", "mency_m", "mency_l", "popbak", "tfcy", "ansbur", "patbur", "lbod"]
TOPS = {
    **{f"{feature}_{place}": top for feature, (top, more) in SURFACE.items() for place in SUBREGIONS + more},
    **dict.fromkeys(["mt_ma", "mt_mb", "mt_mp", "mt_la", "mt_lb", "mt_lp"], 4),
    **dict.fromkeys(["acl", "pcl", "mcl", "lcl"], 1),
    **dict.fromkeys(["mx_m", "mx_l"], 2),
    **dict.fromkeys(FINDINGS, 3),
}


@pytest.fixture
def worms(start):
    study = start("worms")
    study.record(
        {"type": "enrolled", "date": "2004-03-31", "site": "iowa", "sample": "progression", "knees": "left"},
        {"type": "visit_completed", "date": "2004-03-31", "visit": "V0"},
    )
    return study


def reading(visit, answers, day="2006-11-01"):
    return {"type": "form_completed", "date": day, "visit": visit, "form": "left_reading", "answers": answers}


def test_every_top_grade_is_end_stage_unless_it_is_reversible(worms):
    worms.record(reading("V0", TOPS), reading("V2", dict.fromkeys(TOPS, 0)))
    baseline, follow_up = (form["scores"] for form in worms.status()["forms"])
    expected = {"meniscal_damage": False}
    for name in TOPS:
        expected[f"{name}_c"] = -1 if name.startswith(("bm_", "mx_")) or name in FINDINGS else ".S"
    for feature in SURFACE:
        for group in ("mtf", "ltf", "tf", "pf", "wk"):
            expected |= {f"{feature}_{group}_c": -1 if feature == "bm" else ".S", f"{feature}_{group}_e": 3}
    assert baseline == {"meniscal_damage": True}
    assert follow_up == expected


def test_every_grade_takes_the_code_for_not_scored(worms):
    worms.record(reading("V0", dict.fromkeys(TOPS, 0)), reading("V2", dict.fromkeys(TOPS, -9)))
    scores = worms.status()["forms"][1]["scores"]
    assert {value for name, value in scores.items() if name.endswith("_c")} == {".Z"}
    assert {value for name, value in scores.items() if name.endswith("_e")} == {0}


@pytest.mark.parametrize("grade", [lambda top: top + 1, lambda top: -1, lambda top: 0.5], ids=["high", "low", "half"])
def test_every_grade_is_kept_to_its_range(worms, grade):
    with pytest.raises(Refused) as refusal:
        worms.record(reading("V0", {name: grade(top) for name, top in TOPS.items()}))
    assert {problem.field for problem in refusal.value.problems} == set(TOPS)


def test_a_late_baseline_changes_the_follow_up(worms):
    worms.record(reading("V2", {"cm_pl": 3}), reading("V0", {"cm_pl": 2}, "2006-11-02"))
    changes = [worms.status(day)["forms"][0]["scores"]["cm_pl_c"] for day in ("2006-11-01", "2006-11-02")]
    assert changes == [".Z", 1]


def test_a_reading_stays_listed_when_the_other_knee_is_chosen_instead(worms):
    worms.record(reading("V0", {"acl": 0}), {"type": "details_changed", "date": "2006-11-02", "knees": "right"})
    assert [visit["forms"] for visit in worms.status()["visits"]] == [
        ["left_reading", "right_reading"],
        ["right_reading"],
    ]


@pytest.mark.parametrize(
    ("row", "field"),
    [
        ({"type": "task_completed", "kind": "read_mri"}, "kind"),
        ({"type": "form_completed", "form": "image_check", "answers": {"left_readable": "no"}}, "visit"),
        ({"type": "form_completed", "form": "left_reading", "answers": {"acl": 0}}, "visit"),
    ],
)
def test_refusals(worms, row, field):
    with pytest.raises(Refused) as refusal:
        worms.record({"date": "2004-04-01", **row})
    assert [problem.field for problem in refusal.value.problems] == [field]
