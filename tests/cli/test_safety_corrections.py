"""A study that was started from the first release's protocol takes the shipped corrections."""

from pathlib import Path

import pytest

from tracker.protocol.lineage import editions
from tracker.protocol.loader import load, shipped

PERSON = ("date=2004-06-15", "cohort=existing", "birth_date=1950-02-10", "sex=female", "site=iowa", "phone=3195550142")
INTERVIEW = (
    *("form=telephone_interview", "visit=144m", "mri_willing=yes", "surgery_since=no", "metal_in_eye=no"),
    *("metal_in_body=no", "mri_other_reason=no", "reliability=very", "interested=yes", "continue_in_study=yes"),
)


def begin(run, edits=(), *options, name="most"):
    text = editions(name)[0]
    for old, new in dict(edits).items():
        assert old in text, old
        text = text.replace(old, new, 1)
    Path("own.yaml").write_text(text, encoding="utf-8")
    run("init", "own.yaml", *options)


def corrections(name="most"):
    return load(shipped()[name]).protocol.document.safety_corrections


def versions(run):
    return len(run.json("protocol", "--versions"))


@pytest.mark.parametrize("name", shipped())
@pytest.mark.slow
def test_each_released_protocol_is_told_and_amends_to_the_shipped_one(run, name):
    begin(run, name=name)
    assert run.json("verify").get("safety_corrections", {}).get("lacking", {}) == corrections(name)
    run("amend", name, "--reason", "Corrections")
    assert run("protocol").stdout == shipped()[name]
    assert not run("verify").stderr and set(run.json("verify")) == {"events", "head"}


def test_verify_warns_until_a_corrected_version_is_in_force(run):
    begin(run)
    warning = run("verify").stderr
    assert corrections() and all(text in warning for text in corrections().values())
    assert "tracker amend most --dry-run" in warning and versions(run) == 1
    run("amend", "--set", "moca_age=60", "--from", "2016-06-01", "--reason", "Younger")
    assert "lacks corrections too" in run("verify").stderr
    run("amend", "most", "--from", "2016-06-01", "--reason", "Corrections")
    later = run.json("verify")["safety_corrections"]["later_versions"]
    assert later == [{"version": 3, "from": "2016-06-01", "corrected": True}]
    run.clock.set("2016-06-01")
    assert not run("verify").stderr and run.json("protocol")["parameters"]["moca_age"]["value"] == "60"
    assert "lacks the safety correction" in run("amend", "own.yaml", "--dry-run").stderr


def test_an_unrelated_protocol_of_the_same_code_is_not_told(run):
    Path("own.yaml").write_text("study: most\nforms:\n  telephone_interview: {fields: {mood: {type: text}}}\n")
    run("init", "own.yaml")
    assert not run("verify").stderr
    assert "nothing of it is kept" in run("amend", "most", "--dry-run").stderr


def test_the_studys_settings_are_kept_and_named(run):
    edits = {
        "title: MOST": "title: MOST Midwest",
        "America/Chicago": "America/Denver\nphone_region: CA",
        "phone: 319-555-0100": "phone: 319-555-0177  # The front desk\n    address: 1 Example Road",
        "\nconsent_scopes:": "  omaha: {label: Omaha, phone: 402-555-0101}\n\nconsent_scopes:",
        "contact:\n": "contact:\n  calls_until: '19:00'\n",
    }
    begin(run, edits, "--set", "surgery_wait=3 months", "--set", "moca_age=65")
    before = run.json("protocol")
    said = run("amend", "most", "--set", "moca_age=60", "--reason", "Corrections").stdout
    after = run.json("protocol")
    assert all(after[key] == before[key] for key in ("title", "timezone", "phone_region", "sites"))
    assert after["contact"]["calls_until"] == "19:00" and after["safety_corrections"] == corrections()
    assert [after["parameters"][name]["value"] for name in ("surgery_wait", "moca_age")] == ["3 months", "60"]
    assert "parameters.surgery_wait: 3 months" in said and "sites.omaha.phone: 402-555-0101" in said
    assert "moca_age" not in said and "# The front desk" in run("protocol").stdout
    taken = run("amend", "most", "--as-shipped", "--reason", "Afresh")
    assert "not kept: sites.iowa.phone: 319-555-0177" in taken.stderr and run("protocol").stdout == shipped()["most"]


def test_those_who_lose_a_clearance_come_first(run):
    begin(run)
    for who in ("P1", "P2"):
        run("record", who, "enrolled", *PERSON, "first_name=Ada", "last_name=Example")
        run("record", who, "interview_completed", "date=2016-05-10", *INTERVIEW)
    run("record", "P2", "surgery_reported", "surgery_date=2001-01-05", "procedure=pacemaker")
    rows = run.json("amend", "most", "--dry-run")
    assert rows[0]["participant"] == "P2" and rows[0]["changes"][0]["text"] == "eligibility mri_cleared: yes -> no"
    table = run("amend", "most", "--dry-run").stdout
    assert "No longer cleared: 1 participant" in table and all(code in table for code in corrections())
    assert versions(run) == 1


def test_a_form_of_its_own_is_carried_over_with_its_data(run):
    begin(run, {"forms:\n  telephone": "forms:\n  parking: {fields: {needed: {type: yes_no}}}\n  telephone"})
    run("record", "P1", "enrolled", *PERSON, "first_name=Ada", "last_name=Example")
    run("record", "P1", "interview_completed", "form=parking", "needed=yes")
    assert "forms.parking (added)" in run("amend", "most", "--reason", "Corrections").stdout
    assert "parking" in run.json("protocol")["forms"]


def test_an_edit_that_would_be_lost_stops_the_amendment_until_it_is_agreed(run):
    code = next(name for name in load(shipped()["most"]).protocol.document.values if name not in editions("most")[0])
    begin(run, {"\nvalues:\n": f"\nvalues:\n  {code}: 1 + 1\n"}, "--set", "moca_age=65")
    named = f"values.{code}: 1 + 1"
    assert named in run("amend", "most", "--dry-run").stderr
    assert named in run("amend", "most", "--reason", "Corrections", status=1).stderr
    assert named in run("amend", "most", "--save", "new.yaml").stderr and versions(run) == 1
    assert "exists" in run("amend", "most", "--save", "own.yaml", status=1).stderr
    run("amend", "most", "--discard-edits", "--reason", "Corrections")
    assert run("protocol").stdout == Path("new.yaml").read_text(encoding="utf-8") != shipped()["most"]
    run("amend", "own.yaml", "--as-shipped", "--dry-run", status=2)
