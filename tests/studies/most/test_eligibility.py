"""Flags, knees, and how each decision is explained."""

import pytest

from tests.studies.most.rows import (
    ASKED,
    CONDITIONAL,
    METAL,
    UNSAFE,
    after,
    codes,
    event,
    hip,
    interview,
    knee,
    moca,
    surgery,
    value,
)
from tracker.web import verdicts

NO_CONSENT = event("consent_changed", scope="mri", granted="no", event_id="consent")


def asked(**answers):
    return interview(event_id="call", **ASKED | answers)


@pytest.mark.parametrize("answer", ["yes", "dont_know", "refused", None])
def test_every_item_is_flagged_by_anything_but_no(most, answer):
    for item in UNSAFE + CONDITIONAL + METAL:
        most.enrol(item)
        most.record(interview(**ASKED | {item: answer}) | {"participant": item})
        expected = "unsafe_implant" if item in UNSAFE else "no_documentation"
        assert codes(most.status("2016-05-10", item)) == [expected], item


@pytest.mark.parametrize(
    ("sex", "answers", "reasons"),
    [
        ("male", {}, []),
        ("male", {"metal_in_body": None}, ["no_documentation"]),
        ("male", {"drug_pump": "refused"}, ["unsafe_implant"]),
        ("male", {"surgery_since": None}, ["unsafe_implant"] * 9 + ["no_documentation"] * 7),
        ("female", ASKED | {"penile_implant": None}, []),
        ("female", ASKED | {"penile_implant": "yes"}, ["no_documentation"]),
        ("other", ASKED | {"penile_implant": None}, ["no_documentation"]),
    ],
)
def test_only_a_rightly_skipped_blank_is_not_flagged(most, sex, answers, reasons):
    assert codes(after(most, interview(**answers), sex=sex)) == reasons


@pytest.mark.parametrize(
    ("answers", "mri", "papers"),
    [
        ({"shunt": "yes", "mri_documentation": "yes"}, True, True),
        ({"metal_in_body": None, "mri_documentation": "yes"}, True, True),
        ({"shunt": "yes", "mri_documentation": "dont_know"}, False, False),
        ({"shunt": "yes", "drug_pump": "yes", "mri_documentation": "yes"}, False, False),
        ({"mri_documentation": "yes"}, True, False),
        ({"mri_documentation": "no", "mri_other_reason": "dont_know"}, True, False),
    ],
)
def test_papers_are_asked_for_only_where_they_allow_an_mri(most, answers, mri, papers):
    status = after(most, asked(**answers))
    assert (value(status, "mri"), value(status, "mri_documentation")) == (mri, papers)


@pytest.mark.parametrize(
    ("rows", "details", "contact", "sens", "ct"),
    [
        ([], {}, "clinic_mri", False, True),
        ([], {"ct_eligible": "no"}, "clinic_mri", False, False),
        ([], {"left_knee_imaging": "no"}, "clinic_mri", False, True),
        ([], {"left_knee_imaging": "no", "right_knee_imaging": "no"}, "clinic_no_mri", False, False),
        ([hip("both", "2015")], {}, "clinic_mri", False, True),
        ([knee("left", "2009")], {"left_knee_imaging": "no"}, "clinic_mri", False, False),
        ([knee("left", "2009")], {"right_knee_imaging": "no"}, "clinic_no_mri", False, False),
        ([knee("both", "2014-05-10")], {}, "clinic_no_mri", True, False),
        ([knee("both", "2014-05-09")], {}, "missed_visit_interview", False, False),
        ([knee("both", "2014-05")], {}, "missed_visit_interview", False, False),
        ([knee("left", "2009"), knee("right", "2016", revision="yes")], {}, "missed_visit_interview", False, False),
    ],
)
def test_the_knees_decide_the_contact(most, rows, details, contact, sens, ct):
    status = after(most, *rows, **details)
    assert [value(status, name) for name in ("contact", "sens", "ct")] == [contact, sens, ct]


@pytest.mark.parametrize(("rows", "sens"), [([], False), ([asked()], True)])
def test_the_interview_fixes_the_day_from_which_sens_looks_back(most, rows, sens):
    assert value(after(most, knee("left", "2014-05-10"), *rows, on="2016-05-11"), "sens") is sens


@pytest.mark.parametrize(
    ("rows", "day", "reasons"),
    [
        ([], "2016-05-10", ["not_interviewed"]),
        ([asked()], "2016-06-21", []),
        ([asked()], "2016-06-22", ["interview_too_old"]),
        ([asked(), NO_CONSENT], "2016-05-24", ["not_eligible"]),
        ([asked(), surgery("2016-04-01")], "2016-05-31", ["in_hold"]),
        ([asked(), surgery("2016-04-01")], "2016-06-01", []),
        ([asked(), surgery("2016-06-01")], "2016-05-31", []),
        ([asked(), surgery("2016-06-01")], "2016-06-01", ["in_hold"]),
    ],
)
def test_clearance_to_scan_is_for_one_day(most, rows, day, reasons):
    status = after(most, *rows, on=day)
    assert (value(status, "mri_cleared"), codes(status, "mri_cleared")) == (not reasons, reasons)


def test_consent_for_mri_can_be_given_again(most):
    assert value(after(most, NO_CONSENT, event("consent_changed", scope="mri", granted="yes")), "mri") is True


OLD_KNEES = knee("both", "2009", event_id="knees")
NO_IMAGING = event("details_changed", left_knee_imaging="no", right_knee_imaging="no", event_id="x-ray")
ON_FILE = event("details_changed", prior_mri_reason="a steel splinter", event_id="file")
EARLIER = interview("2016-05-05", event_id="earlier", **ASKED | {"stent": "dont_know"})


@pytest.mark.parametrize(
    ("code", "rows", "text", "section", "events"),
    [
        ("both_knees_replaced", [OLD_KNEES], "Both knees are replaced", "4.3", {"knees"}),
        ("cognitive_screen", [asked(**moca(9))], "total is 16.5, and 17 or less", "Appendix 1", {"call"}),
        ("interview_stopped", [asked(continue_interview="no")], "was stopped", "Appendix 1", {"call"}),
        ("no_clinic_visit", [OLD_KNEES], "no clinic visit", "4.3", {"knees"}),
        ("no_knee_to_image", [NO_IMAGING], "not eligible for imaging", "4.3", {"x-ray"}),
        ("no_consent", [NO_CONSENT], "Consent for MRI is withdrawn", "4.4", {"consent"}),
        ("unwilling", [asked(mri_willing=None)], "Willing to have an MRI: not given", "4.3", {"call"}),
        ("unsafe_implant", [asked(pacemaker="dont_know")], "Heart pacemaker: don't know", "4.4", {"call"}),
        ("no_documentation", [asked(heart_valve="yes")], "heart valve: yes, with no papers", "4.4", {"call"}),
        ("other_reason", [asked(mri_other_reason="yes")], "another reason", "4.4", {"call"}),
        ("implant_reported_earlier", [ON_FILE], "a steel splinter", "4.4", {"file"}),
        ("implant_reported_earlier", [EARLIER, asked()], "clip (don't know, 5 May 2016)", "4.4", {"earlier"}),
        (
            "surgery_unclear",
            [interview(event_id="call"), surgery("2011", event_id="surgery")],
            "no surgery, but one is recorded",
            "4.4",
            {"call", "surgery"},
        ),
        ("recent_replacement", [knee("left", "2015-03", event_id="knee")], "on 1 March 2015", "4.3", {"knee"}),
        ("knee_replaced", [knee("left", "2009", event_id="knee")], "The left knee", "5", {"knee"}),
        ("in_hold", [asked(), surgery("2016-04-01", event_id="surgery")], "2 months after", "5.1", {"surgery"}),
    ],
)
def test_a_reason_has_its_words_its_section_and_its_events(most, code, rows, text, section, events):
    decisions = after(most, *rows)["eligibility"].values()
    (reason,) = [reason for decision in decisions for reason in decision["reasons"] if reason["code"] == code]
    assert text in reason["text"]
    assert reason["source"].startswith("Telephone Interview")
    assert reason["source"].endswith(section)
    assert set(reason["events"]) == events


def test_leaving_out_the_moca_is_not_shown_as_a_danger(most):
    decisions = after(most, interview(**moca(13)))["eligibility"]
    with most.tracker.reading() as view:
        assert decisions["moca"]["value"] is False
        assert verdicts.colours(view.protocol, decisions, False)["moca"] == "grey"
