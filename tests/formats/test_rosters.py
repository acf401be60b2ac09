"""Rosters as people keep them: a row for each person, imported again as it is kept up."""

import pytest
from openpyxl import Workbook

from tests.cli.conftest import Run
from tests.support import Clock, Study
from tracker.application.audit.history import history
from tracker.application.intake.pipeline import import_files, record_rows
from tracker.errors import Refused
from tracker.formats.options import Options
from tracker.formats.tables.guesses import ValueGuess, guess_columns
from tracker.protocol.loader import load
from tracker.rows import Row

PROTOCOL = """
study: moss
visits:
  week_4: {target: enrolment + 28 days, window: 7 days}
  week_12: {target: enrolment + 84 days, window: 7 days}
tasks:
  book:
    for_each: visit in listed_visits
    when: not visit.completed
    opens: visit.opens
    due: visit.target
    phone: true
"""
HEAD = "participant,date,phone,Wk 4,Wk 12,disposition\n"
VISITS = {"Wk 4": "week_4", "Wk 12": "week_12"}
OLD, NEW, THIRD = "+13193350101", "+13193350102", "+13193350103"


class Kept(Study):
    def take(self, text, **options):
        path = self.folder / "roster.csv"
        path.write_text(text)
        return import_files(self.tracker, [path], options=Options(**{"type": "enrolled"} | options))

    def sheet(self, *lines, **options):
        return self.take(HEAD + "\n".join(lines), visit_columns=VISITS, **options)

    def refusal(self, text, **options):
        with pytest.raises(Refused) as refused:
            self.take(text, **options)
        return "\n".join(map(str, refused.value.problems))

    def events(self, who="P1"):
        return history(self.tracker, who).rows

    def told(self, who="P1"):
        return [(row["type"], str(row["date"])) for row in self.events(who)[1:]]

    def called(self, day=None):
        return {row["participant"]: row["phone"] for row in self.calls(day)}


@pytest.fixture
def study(tmp_path):
    return Kept(str(tmp_path / "study.db"), tmp_path, PROTOCOL, Clock("2031-03-03"))


def test_a_wide_sheet_by_the_command_and_again_with_no_flags(write, monkeypatch):
    monkeypatch.delenv("TRACKER_DB", raising=False)
    run = Run()
    run("init", write("study.yaml", PROTOCOL))
    write("a.csv", "No,In,Wk 4,Wk 12,State\nA,2015-01-05,2015-02-03,2015-03-30,Active\n"
          "B,2015-01-12,2015-02-09,,Deceased\nC,2015-02-02,,,Active\n")  # fmt: skip
    flags = ["--map", "No=participant", "--map", "In=date", "--map", "State=disposition"]
    flags += ["--visit-column", "Wk 4=week_4", "--visit-column", "Wk 12=week_12"]
    assert "give --recode disposition:Deceased=died" in run("import", "a.csv", *flags, status=1).output
    assert "Recorded 7 events" in run("import", "a.csv", *flags, "--recode", "disposition:Deceased=died").output
    called = run("today", "--on", "2015-04-06", "--format", "csv").stdout.splitlines()[1:]
    assert [line.split(",")[0] for line in called] == ["C"]
    assert "Recorded 0 events" in run("import", "a.csv").output


def test_a_visits_cell_is_a_day_past_a_day_ahead_or_a_word(study):
    lines = ["P1,2031-01-06,,2/4/2031,3/31/2031 2pm,", "P2,2031-01-06,,DNA,n/a,", "P3,2031-01-06,,Completed,waived,"]
    options = {"recodes": {"visit": {"dna": "missed"}}, "blanks": ("N/A",)}
    study.sheet(*lines, **options)
    assert study.told() == [("visit_completed", "2031-02-04"), ("visit_scheduled", "2031-03-03")]
    assert study.events()[-1]["appointment"] == "2031-03-31T14:00"
    assert study.told("P2") == [("visit_missed", "2031-02-03")]
    assert study.told("P3") == [("visit_completed", "2031-02-03"), ("visit_waived", "2031-03-03")]
    study.clock.set("2031-03-10")
    assert study.sheet(*lines, **options).recorded == 0


def test_next_months_sheet_adds_only_its_news_and_last_months_undoes_nothing(study):
    before = [f"P1,2031-01-06,{OLD},2031-02-04,,active"]
    after = [f"P1,2031-01-06,{NEW},2031-02-05,2031-03-31,active", "P2,2031-03-20,,,,"]
    study.sheet(*before)
    study.clock.set("2031-04-03")
    assert study.sheet(*after).recorded == 4
    assert [kind for kind, _ in study.told()[1:]] == ["details_changed", "event_corrected", "visit_completed"]
    assert (study.sheet(*after).recorded, study.sheet(*before).recorded) == (0, 0)
    assert study.status()["attributes"]["phone"] == NEW


def test_a_sheet_that_lags_behind_staff_undoes_nothing(study):
    line = f"P1,2031-01-06,{OLD},2031-03-10,,active"
    study.sheet(line)
    study.clock.set("2031-03-12")
    study.record(
        {"type": "details_changed", "date": "2031-03-11", "phone": NEW},
        {"type": "visit_missed", "date": "2031-03-10", "visit": "week_4"},
        {"type": "disposition_changed", "date": "2031-03-11", "disposition": "withdrawn"},
    )
    done = study.sheet(line)
    assert (done.recorded, len(done.warnings), study.status()["disposition"]) == (0, 3, "withdrawn")


def test_a_booking_that_has_passed_counts_as_completed_but_not_on_its_own_day(study):
    line = "P1,2031-02-06,,2031-03-10,,"
    study.sheet(line)
    study.clock.set("2031-03-10")
    assert study.sheet(line).recorded == 0
    study.clock.set("2031-03-11")
    assert "counts as completed" in study.sheet(line).warnings[0]
    assert study.told()[-1] == ("visit_completed", "2031-03-10")


@pytest.mark.parametrize(
    ("cells", "disposition", "day"),
    [
        ("died,,,", "died", "2031-01-06"),
        ("active,,2031-02-01,", "died", "2031-02-01"),
        ("lost,,Feb 2031,", "died", "2031-02-01"),
        (",,Y,2031-01-20", "died", "2031-01-20"),
        ("withdrawn,2031-01-22,no,", "withdrawn", "2031-01-22"),
        ("withdrawn,,,2031-01-20", "withdrawn", "2031-01-20"),
        ("lost,2031-02-10,,2031-01-20", "withdrawn", "2031-01-20"),
    ],
)
def test_whoever_died_or_left_is_not_called(study, cells, disposition, day):
    text = "participant,date,disposition,disposition_date,died_on,withdrawn_on\n"
    text += f"P1,2031-01-06,{cells}\nP2,2031-01-06,,,,\n"
    study.take(text)
    assert (study.status(day)["disposition"], study.status()["disposition"]) == (disposition, disposition)
    assert list(study.called()) == ["P2"]
    assert study.take(text).recorded == 0


def test_the_day_of_a_death_that_comes_later_corrects_it_and_no_status_revives(study):
    head = "participant,date,disposition,died_on\n"
    study.take(head + "P1,2031-01-06,died,")
    study.take(head + "P1,2031-01-06,died,2031-02-10")
    assert [study.status(day)["disposition"] for day in ("2031-02-09", "2031-02-10")] == ["active", "died"]
    for status in ("active", "withdrawn", "paused"):
        assert study.take(head + f"P1,2031-01-06,{status},").recorded == 0


def test_an_unknown_day_of_death_is_no_blank(study):
    text = "participant,date,died_on\nP1,2031-01-06,unknown\n"
    assert "--recode died_on:unknown=CODE" in study.refusal(text, blanks=("unknown",))


def test_parts_are_joined_and_a_whole_name_is_split(study):
    text = "participant,date,Name,Street,Town,Zip,Home,Cell,MRN\n"
    text += f'P1,2031-01-06,"de la Cruz, Ana M.",1 Elm St,Ames,00501,{OLD},{NEW},0042\n'
    text += f"P2,2031-01-06,Dr. Jan van Dam,,Ames,,,{THIRD},\n"
    columns = dict.fromkeys(("Street", "Town", "Zip"), "address") | {"Home": "phone", "Cell": "phone"}
    study.take(text, columns=columns | {"MRN": "record_number"})
    first, second = study.events()[0], study.events("P2")[0]
    assert (first["first_name"], first["last_name"]) == ("Ana M.", "de la Cruz")
    assert (first["address"], first["record_number"]) == ("1 Elm St, Ames, 00501", "0042")
    assert (first["phone"], first["phones"]) == (OLD, [{"number": NEW}])
    assert (second["first_name"], second["last_name"], second["phone"]) == ("Jan", "van Dam", THIRD)


def test_a_record_number_is_found_until_it_is_erased(write, monkeypatch):
    monkeypatch.delenv("TRACKER_DB", raising=False)
    run = Run()
    run("init", write("study.yaml", PROTOCOL))
    run("import", write("a.csv", "participant,date,record_number\nP1,2015-01-05,KX-90417\n"), "--type", "enrolled")
    assert "record_number" in run("find", "KX-90417", "--format", "json").stdout
    run("erase", "P1", "--reason", "asked", "--yes")
    assert "P1" not in run("find", "KX-90417", "--format", "json").stdout
    assert "90417" not in run("history", "P1", "--format", "json").stdout + run("log", "--format", "json").stdout


def test_another_person_under_a_known_id_is_refused(study):
    head = "participant,date,name\n"
    study.take(head + "P1,2031-01-06,Ann Lee")
    assert "may be someone else" in study.refusal(head + "P1,2031-01-06,Bo Ray")
    assert "is already enrolled, on 2031-01-06" in study.refusal(head + "P1,2031-01-07,Ann Lee")
    assert "one row for each person" in study.refusal(head + "P2,2031-01-06,Bo Ray\nP2,2031-01-06,Bo Ray")


def test_columns_left_out_are_named_and_those_that_tell_of_an_ending_raise_an_alarm(study):
    text = "participant,date,Mobile,DEATHDATE,Misc,Withdrew,Outcome\n"
    text += "P1,2031-01-06,1,,#REF!,no,ok\nP2,2031-01-06,2,2031-02-01,passed away,no,ok\n"
    done = study.take(text, ignore_unmapped=True)
    assert "left out 5 columns: 'Mobile' (perhaps phone), 'DEATHDATE', 'Misc'" in done.warnings[0]
    death, misc = done.alarms
    assert "(from row 3)" in death and "--map DEATHDATE=died_on" in death and "'Misc'" in misc


def test_a_roster_with_no_day_of_enrolment(study):
    text = "participant,died_on\nP1,\nP2,2029-05-01\n"
    assert "--enrolled-on YYYY-MM-DD" in study.refusal(text)
    study.take(text, enrolled_on="2031-01-06")
    assert [str(study.events(who)[0]["date"]) for who in ("P1", "P2")] == ["2031-01-06", "2029-05-01"]
    assert "P3" in study.refusal(text + "P3,\n")
    assert study.take(text + "P3,\n", enrolled_on="2031-03-01").recorded == 1


def test_a_visits_column_may_be_the_day_of_enrolment_too(study):
    study.take("participant,First\nP1,2031-01-06\n", enrolled_on="First", visit_columns={"First": "week_4"})
    assert study.told() == [("visit_completed", "2031-01-06")]


@pytest.mark.parametrize(("system", "serial"), [("1900", "47854"), ("1904", "46392")])
def test_date_serials_and_words_for_a_blank_need_a_flag_which_is_named(study, system, serial):
    text = f"participant,date,phone\nP1,{serial},n/a\nP2,{serial},n/a\n"
    refusal = study.refusal(text)
    assert (refusal.count("--excel-dates"), refusal.count("--blank 'n/a'")) == (1, 1)
    study.take(text, excel_dates=system, blanks=("n/a",))
    assert str(study.events()[0]["date"]) == "2031-01-06"


def test_a_recoding_of_someones_own_value_is_not_kept(study):
    text = "participant,date,last_name,sex\nP1,2031-01-06,Lea,W\n"
    done = study.take(text, recodes={"last_name": {"Lea": "Lee"}, "sex": {"W": "female"}})
    assert "cannot be kept" in done.warnings[0]
    assert [flag for flag in study.take(text).kept if "recode" in flag] == ["--recode sex:W=female"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"visit_columns": {"Wk 4": "week_5"}}, "--visit-column 'week_5': is not a known visit"),
        ({"visit_columns": {"Wk4": "week_4"}}, "--visit-column 'Wk4': is not a column"),
        ({"visit_columns": VISITS, "type": "contact_attempted"}, "is for a roster"),
        ({"visit_columns": VISITS, "recodes": {"sx": {"a": "b"}}}, "--recode 'sx': is not a field or a column"),
        ({}, "give --visit-column 'Wk 4=week_4'"),
    ],
)
def test_a_wrong_or_missing_option_is_named(study, options, cause):
    assert cause in study.refusal(HEAD + "P1,2031-01-06,,2031-02-03,,", **options)


def test_guesses_come_from_synonyms_and_not_from_likeness(write):
    protocol = load(PROTOCOL + "attributes:\n  treated: {type: yes_no}\n", "study.yaml").protocol
    text = "Study ID,Street,City,Treats left,4 wk visit date,Week 1,Status,DOB,Emergency phone\n"
    text += "1,1 Elm St,Ames,3,2/4/2031,,Deceased,n/a,1\n2,2 Elm St,Ames,3,No show,,Moved,,2\n"
    guesses = guess_columns(write("a.csv", text), protocol)
    assert [guess.field or guess.visit for guess in guesses] == [
        "participant", "address", "address", None, "week_4", None, "disposition", "birth_date", None,
    ]  # fmt: skip
    assert guesses[1].samples == ["1 Elm St", "2 Elm St"]
    assert [guess.odd_values for guess in guesses if guess.odd_values] == [
        [ValueGuess("No show", 1, "missed")],
        [ValueGuess("Deceased", 1, "died"), ValueGuess("Moved", 1, None)],
        [ValueGuess("n/a", 1, "")],
    ]


def test_an_id_and_a_phone_are_guessed_under_vaguer_headings(write):
    guesses = guess_columns(write("a.csv", "clinicID,Contact\n1,319 335 0101\n"), load(PROTOCOL, "a.yaml").protocol)
    assert [guess.field for guess in guesses] == ["participant", "phone"]


def test_a_sheet_without_headings_is_told_so(study):
    assert "add a row of headings" in study.refusal("P1,Ann,2031-01-06\nP2,Bo,2031-01-07\n")


def test_a_further_flag_adds_to_those_that_are_kept(study):
    head = "No,In,First,State\nP1,2031-01-06,DNA,Gone\n"
    options = {"columns": {"No": "participant", "In": "date"}, "visit_columns": {"First": "week_4"}}
    study.take(head, **options, recodes={"visit": {"DNA": "missed"}}, ignore_unmapped=True)
    more = {"columns": {"State": "disposition"}, "recodes": {"State": {"Gone": "lost"}, "visit": {"NS": "missed"}}}
    assert study.take(head + "P2,2031-01-06,NS,\n", **more).recorded == 3
    assert study.take(head + "P2,2031-01-06,NS,\n").recorded == 0
    assert "has no column participant" in study.refusal(head, forget=("map",))


def test_a_booking_of_someone_who_has_died_is_not_completed(study):
    study.sheet("P1,2031-02-06,,2031-03-10,,active")
    study.clock.set("2031-04-01")
    for _ in range(2):
        study.sheet("P1,2031-02-06,,2031-03-10,,died")
    assert [kind for kind, _ in study.told()] == ["visit_scheduled", "disposition_changed"]


@pytest.mark.parametrize("died_on", ["2031-02-01", "2031-02"])
@pytest.mark.parametrize("later", ["lost", "active"])
def test_a_death_holds_over_what_was_recorded_after_it(study, died_on, later):
    head = "participant,date,died_on\nP1,2031-01-06,"
    study.take(head)
    study.record({"type": "disposition_changed", "date": "2031-03-01", "disposition": later})
    study.take(head + died_on)
    assert (study.status()["disposition"], study.take(head + died_on).recorded) == ("died", 0)


def test_a_new_second_number_leaves_the_one_that_staff_added(study):
    head = "participant,date,phones\nP1,2031-01-06,"
    study.take(head + OLD)
    by_hand = {"participant": "P1", "type": "details_changed", "date": "2031-03-01", "phones": [OLD, THIRD]}
    record_rows(study.tracker, [Row(by_hand)])
    study.take(head + NEW)
    assert study.events()[-1]["phones"] == [{"number": THIRD}, {"number": NEW}]


def test_a_failed_lookup_is_empty_once_blank_says_so(study):
    rows = ["P1,2031-01-06,#N/A,02/13/2031,#N/A,"]
    assert "give --blank '#N/A'" in study.refusal(HEAD + rows[0], visit_columns=VISITS)
    assert study.sheet(*rows, blanks=("#N/A",)).recorded == 2
    assert study.told() == [("visit_completed", "2031-02-13")]
    assert study.sheet(*rows, "P2,2031-01-06,#N/A,,,").recorded == 1
    assert "'#REF!'" in study.refusal(HEAD + "P3,2031-01-06,#REF!,,,")
    assert "holds the error" in study.refusal(HEAD + "#N/A,2031-01-06,,,,")


def test_a_workbooks_own_error_is_empty_once_blank_says_so(study):
    book = Workbook()
    book.active.append(["participant", "date", "phone"])
    book.active.append(["P1", "2031-01-06", "#N/A"])
    book.save(study.folder / "roster.xlsx")
    import_files(study.tracker, [study.folder / "roster.xlsx"], options=Options(type="enrolled", blanks=("#N/A",)))
    assert study.called() == {"P1": None}


def test_a_new_person_s_status_of_active_is_no_skipped_row(study):
    done = study.sheet(f"P1,2031-01-06,{OLD},,,Active")
    assert (done.recorded, done.skipped) == (1, 0)
