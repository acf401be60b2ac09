from pathlib import Path

from tests.formats.redcap.projects import FLAGS, export, forms, item, later, load, project, start, warned


def test_filled_instruments_become_forms(study):
    assert load(study, start(), later()).items() >= {"recorded": 4, "skipped": 0, "warnings": []}.items()
    assert forms(study, "intake")[0]["answers"]["aids"] == ["B", "-9"]
    answers = {"seen": "2016-04-02", "metres": 120, "type": "2", "hurt": "yes", "walk_complete": "2"}
    assert [form["answers"] for form in forms(study)] == [answers]
    assert [visit["date"] for visit in study.json("show", "007")[0]["visits"]] == [None, "2016-04-02"]


def test_a_labelled_export_says_the_same(study):
    load(study, start(), later())
    boxes = ",".join(f'"Aids of [fname] (choice={label})"' for label in ("Cane", "Frame, wheeled", "None"))
    Path("labels.csv").write_text(
        f"Record ID,Event Name,Data Access Group,Date,Given name,Phone,Phone,Locker,{boxes},Complete?,"
        "Date,Distance,Falls,Hurt,Complete?\n"
        "007,Start (Arm 1: Group 1),North Clinic,2016-03-01,Zoë,,319-555-0142,731942,Unchecked,Checked,Checked,"
        "Complete,,,,,Incomplete\n"
        "007,Later (Arm 1: Group 1),North Clinic,,,,,,,,,,2016-04-02,120,1,Yes,Complete\n",
        "utf-8",
    )
    assert study.json("import", "labels.csv", *FLAGS).items() >= {"recorded": 0, "skipped": 4, "warnings": []}.items()


def test_repeats_are_forms_and_complete_their_visit_once(study):
    repeats = [later(redcap_repeat_instance=n, seen=f"2016-04-0{n}") for n in (1, 2)]
    assert load(study, start(), *repeats)["recorded"] == 5
    assert [form["date"] for form in forms(study)] == ["2016-04-01", "2016-04-02"]


def test_a_form_with_no_date_counts_from_the_target(study):
    assert warned(load(study, start(), later(seen="", walk_complete="1")), "counts from its visit's target")
    assert forms(study)[0]["date"] == "2016-03-31"
    assert study.json("show", "007")[0]["visits"][1]["status"] == "overdue"


def test_what_redcap_accepted_is_kept(study):
    rows = start(phone="12", locker="UNK"), later(metres="900", type="7", hurt="UNK", seen="2004-01-01")
    done = load(study, *rows)
    assert all(warned(done, words) for words in ("outside its range", "type '7'", "phone '12'", "before enrolment"))
    walk = forms(study)[0]
    assert (walk["date"], walk["answers"]["seen"], walk["answers"]["metres"]) == ("2016-03-01", "2004-01-01", 900)
    assert 'REDCap has locker: "UNK"' in [event.get("note") for event in study.json("history", "007")]
    assert load(study, *rows)["recorded"] == 0


def test_a_record_with_no_date_at_all_is_named(study):
    done = load(study, start(consented=""))
    assert done["recorded"] == 0
    assert warned(done, "participant 007: has no date in consented")


def test_refusals_name_their_cause(study):
    assert "--enrolled-on FIELD" in study("import", export(start()), status=1).stderr
    assert "did you mean consented" in study("import", "data.csv", "--enrolled-on", "consent", status=1).stderr
    assert "is no event here" in study("import", export(later(redcap_event_name="x")), *FLAGS, status=1).stderr
    assert "again, with other" in study("import", export(start(), start(locker=1)), *FLAGS, status=1).stderr


def test_erasure_destroys_marked_fields_and_is_not_undone(study):
    load(study, start())
    load(study, start(locker="731943"))
    study("erase", "007", "--reason", "Asked", "--yes")
    done = load(study, start(), later())
    assert (done["recorded"], warned(done, "erased")) == (0, True)
    assert "73194" not in study("history", "007", "--format", "json").stdout


def test_an_export_saved_again_says_the_same(study):
    load(study, start(), later(seen="2016-04-22"))
    rows = start(consented="3/1/2016", aids___1="0.0", kin_phone=""), later(seen="4/22/2016", type="2.0", locker="NA")
    assert load(study, *rows)["recorded"] == 0


def test_a_classic_survey_with_both_decimal_marks(run):
    kinds = {"dose": "number_comma_decimal", "level": "float", "consented": "date_ymd"}
    form = [item("record_id", "ID"), *(item(name, name, TextValidationType=kind) for name, kind in kinds.items())]
    run("init", project({"walk": form}, settings='<redcap:Surveys form_name="walk"/>'))
    row = {"record_id": "007", "walk_timestamp": "2016-03-04 10:15:00", "dose": "1,250", "level": "2.125"}
    row["consented"] = "2016-03-01"
    file = export(row, columns=list(row))
    done = run.json("import", file, "--enrolled-on", "consented", "--visit-date", "walk_timestamp")
    walk = forms(run)[0]
    assert (walk["date"], walk["answers"]["dose"], walk["answers"]["level"]) == ("2016-03-04", 1.25, 2.125)
    assert warned(done, "read with a decimal comma")


def test_a_merge_has_the_attributes_that_the_first_release_gave_it(study, monkeypatch):
    load(study, start(), later())
    merges = []
    monkeypatch.setattr("tracker.application.intake.redcap_merge.Merge.run", lambda merge: merges.append(merge))
    load(study, start(), later())
    [merge] = merges
    assert merge.enrolment.originator_id == "007" and not merge.erased and not merge.corrections
    assert merge.live == merge.recorded and len(merge.live) == 4
    assert [str(day) for _, day in merge.visit_days] == ["2016-04-02"]
