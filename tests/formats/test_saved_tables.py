"""Each way of saving a table gives the clean file's events, or a message that names the cause."""

import os
import re
from pathlib import Path

import pytest
from msgspec import structs

from tests.formats.saved import CLEAN, STUDY, read
from tracker import events as e
from tracker.application.protocols.new_study import checked_protocol, find_protocol
from tracker.errors import Refused
from tracker.formats.cells import inert
from tracker.formats.id_lists import ids_in
from tracker.formats.tables.headings import EVENT_FIELDS
from tracker.formats.text import LARGEST_FILE


def dated(spelling):
    def respell(match):
        year, month, day = map(int, match.groups()[:3])
        name = ["January", "February", "March", "April", "May", "June"][month - 1]
        return f'"{spelling.format(y=year, m=month, d=day, name=name)}{" 2:30 PM" if match[4] else ""}"'

    return re.sub(r"(\d{4})-(\d\d)-(\d\d)(T14:30)?", respell, CLEAN)


SAME = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace("1070.5", '"1,070.5"'),
    "continental thousands": CLEAN.replace(",", ";").replace("1070.5", "1.070,5"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "title": "Roster, north, south\nSaved;today\n\n" + CLEAN.replace(",", ";"),
    "empty rows and columns": "".join(f",{line},,\n,,,\n" for line in CLEAN.splitlines()),
    "headings": CLEAN.replace("participant", " PARTICIPANT ").replace("birth_date", "Birth  Date"),
    "choices": CLEAN.replace("no_answer", "No Answer").replace("yes", "Y").replace("female", "F"),
    "types and forms": dated("{d} {name} {y}").replace("form_completed", "Form Completed").replace("check", "CHECK"),
    "NA": re.sub(r"(?<=,)(?=[,\n])", "NA", CLEAN),
    "phone": CLEAN.replace("+13195550100", "(319) 555-0100"),
    "midnight": CLEAN.replace("1950-02-23", "1950-02-23 00:00:00").replace("01-04", "01-04 00:00:00"),
    **{
        spelling: dated(spelling)
        for spelling in (
            "{m}/{d}/{y}", "{d}/{m}/{y}", "{d:02}.{m:02}.{y}", "{d:02}{name:.3}{y}", "{name} {d}, {y}",
            "{d}-{name:.3}-{y}", "{y}/{m}/{d}", "{y}{m:02}{d:02}",
        )
    },
}  # fmt: skip


@pytest.mark.parametrize("way", SAME)
def test_a_way_of_saving_gives_the_clean_events(write, way):
    clean = read(write("clean", CLEAN))
    assert (len(clean[0]), *clean[1:]) == (3, [], [])
    assert read(write("a", SAME[way]))[:2] == clean[:2]


def enrolments(write, *days, **options):
    content = "participant;type;date\n" + "".join(f"1;enrolled;{day}\n" for day in days)
    events, problems, _ = read(write("a", content), **options)
    return problems or [event.get("at") or str(event["date"]) for event in events]


@pytest.mark.parametrize(
    ("days", "options", "first"),
    [
        (["3/4/2016", "13/4/2016"], {}, "2016-04-03"),
        (["3/4/2016", "4/13/2016"], {}, "2016-03-04"),
        (["4/4/2016"], {}, "2016-04-04"),
        (["3/4/2016"], {"date_order": "month-first"}, "2016-03-04"),
        (["3/4/2016"], {"date_order": "day-first"}, "2016-04-03"),
        (["5/18/29"], {"first_year": 1930}, "2029-05-18"),
        (["18MAY30"], {"first_year": 1930}, "1930-05-18"),
        (["Wed, May 18th, 2016 at 12:05 a.m."], {}, "2016-05-18T00:05"),
        (["18MAY2016:12:05:09"], {}, "2016-05-18T12:05:09"),
        (["5/18/2016 12pm -0500"], {}, "2016-05-18T12:00-05:00"),
    ],
)
def test_dates_are_settled_by_the_whole_file_or_a_flag(write, days, options, first):
    assert enrolments(write, *days, **options)[0] == first


@pytest.mark.parametrize(
    ("days", "options", "cause"),
    [
        (["3/4/2016", "5/6/2016"], {}, "row 2, date '3/4/2016': is ambiguous.*--day-first or --month-first"),
        (["13/4/2016", "4/13/2016"], {}, "is day-first, but '4/13/2016' in row 3 is month-first"),
        (["4/13/2016"], {"date_order": "day-first"}, "is month-first, but --day-first was given"),
        (["5/18/16", "5/19/16"], {}, "two digits; give --first-year"),
        (["16-05-18"], {"first_year": 1930}, "is ambiguous"),
        (["31/2/2016"], {}, "'31/2/2016': is not a date"),
        (["5/18/2016 13:00 pm"], {}, "is not a date"),
        (["42508"], {}, "is not a date"),
    ],
)
def test_doubtful_dates_are_refused_once(write, days, options, cause):
    [problem] = enrolments(write, *days, **options)
    assert re.search(cause, problem)


def test_a_pipe_is_settled_as_a_file_is():
    reading, writing = os.pipe()
    os.write(writing, dated("{m}/{d}/{y}").encode())
    os.close(writing)
    events, problems, _ = read(Path(f"/dev/fd/{reading}"))
    os.close(reading)
    assert (str(events[0]["date"]), len(events), problems) == ("2016-01-04", 3, [])


def heights(write, *numbers, delimiter=";", **options):
    content = "participant;type;date;height\n" + "".join(f'1;enrolled;2016-01-04;"{n}"\n' for n in numbers)
    events, problems, warnings = read(write("a", content.replace(";", delimiter)), **options)
    return problems or [events[0]["details"]["height"], *warnings]


@pytest.mark.parametrize(
    ("numbers", "options", "first"),
    [
        (["1,234", "0,5"], {}, 1.234),
        (["1.234", "0,5"], {"delimiter": ","}, 1234),
        (["1,234", "0.5"], {}, 1234),
        (["1.234", "1,234,567"], {}, 1.234),
        (["1,234"], {"decimal": "comma"}, 1.234),
        (["1,234"], {"decimal": "point"}, 1234),
        (["0,234"], {}, 0.234),
    ],
)
def test_the_decimal_mark_is_settled_by_the_whole_file_or_a_flag(write, numbers, options, first):
    assert heights(write, *numbers, **options) == [first]


@pytest.mark.parametrize("numbers", [["1,234"], ["1.234", "7"], ["1.234", "0,5", "0.5"]])
def test_an_unsettled_decimal_mark_is_refused(write, numbers):
    [problem] = heights(write, *numbers)
    assert "--decimal point or --decimal comma" in problem


def test_an_unsettled_point_between_commas_is_a_decimal_with_a_warning(write):
    height, warning = heights(write, "1.234", "2.345", delimiter=",")
    assert height == 1.234
    assert "--decimal comma" in warning


def test_a_column_is_respelled_by_what_it_is_in_the_form_of_its_row(write):
    content = "participant,type,date,form,seen_on,time,pain\n1,form_completed,2016-06-02,check,5/18/2016,,NA\n"
    events, _, _ = read(write("a", content + "1,form_completed,2016-06-02,diary,18/5/2016,12,NA\n"))
    assert [event["answers"] for event in events] == [
        {"seen_on": "2016-05-18", "pain": "na"},
        {"seen_on": "18/5/2016", "time": 12},
    ]


def test_na_is_a_name_unless_its_row_has_it_for_a_blank(write):
    content = "participant,type,date,last_name,sex\n1,enrolled,2016-01-04,NA,\n2,enrolled,2016-01-04,NA,NA\n"
    events, _, warnings = read(write("a", content))
    assert [event["details"] for event in events] == [{"last_name": "NA"}, {}]
    assert ["not a blank" in warning for warning in warnings] == [True, False]


@pytest.mark.parametrize("note", ["=1+1", "@home", "- called", "'tis"])
def test_the_apostrophe_of_an_export_is_taken_off(write, note):
    events, _, _ = read(write("a", f"participant,type,date,note\n1,enrolled,2016-01-04,{inert(note)}\n"))
    assert events[0]["note"] == note


LOG = "Calls in May\nStudy No,Day,Hour,Result,Shift\n007,5/18/2016,2:30 pm,No Answer,late\n"
COLUMNS = {"study no": "participant", "Day": "date", "Hour": "time", "Result": "outcome", "Shift": ""}


def test_a_call_log_with_its_own_columns_gives_the_clean_event(write):
    events, problems, _ = read(write("a", LOG), type="contact_attempted", columns=COLUMNS)
    assert (events, problems) == ([read(write("clean", CLEAN))[0][1]], [])


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (LOG, {"type": "contact_attempted"}, "if 'Study No' is it, give --map 'Study No=participant'"),
        (LOG, {"columns": COLUMNS}, "say what its rows are with --type"),
        (LOG.replace("2:30 pm", "noonish"), {"columns": COLUMNS, "type": "enrolled"}, "is not a time of day"),
        (CLEAN, {"columns": {"sex": "sx"}}, "--map 'sx': is not a field of this study; did you mean sex?"),
        (CLEAN, {"columns": {"Hight": "height"}}, "is not a column of any table given; did you mean height?"),
        (CLEAN, {"columns": {"at": "date"}}, "'date': heads more than one column"),
        (CLEAN.replace("birth_date", "DOB"), {}, "did you mean birth_date? Then give --map DOB=birth_date"),
        (CLEAN.replace("date", "Dates", 1), {}, "did you mean date?"),
        (CLEAN.replace("Müller", "#REF!"), {}, "row 2, last_name: holds the error '#REF!'"),
        (CLEAN.replace("007", "1.23E+11", 1), {}, "which a spreadsheet has rounded"),
        ('{"participant": "1", "type": "enrolled", "date": "5/18/2016"}', {}, "write it as YYYY-MM-DD"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "(.xls), or has a password; save it as .xlsx or CSV"),
    ],
)
def test_a_cause_is_named_once(write, content, options, cause):
    [problem] = read(write("a", content), **options)[1]
    assert cause in problem


def test_every_field_of_an_event_is_a_known_column():
    fields = {field.name for cls in e.EVENTS.values() for field in structs.fields(cls)}
    only_by_merging = {"source", "into", "known_as", "merged_from", "merged_event"}  # No row may give these.
    assert fields - {*e.Stored.__struct_fields__, "file", "details"} - EVENT_FIELDS == only_by_merging


def test_sdtm_that_a_spreadsheet_saved_keeps_its_dates(write):
    content = "USUBJID;SITEID;DMDTC;BRTHDTC\nS1;7;1/2/2014;12/26/1950\n"
    [event], _, _ = read(write("dm", content))
    assert (str(event["date"]), event["details"]["birth_date"]) == ("2014-01-02", "1950-12-26")
    assert "DMDTC '41641': is not a date" in read(write("dm", content.replace("1/2/2014", "41641")))[1][0]


@pytest.mark.parametrize("content", ["007\r\nNA\r\n", "Our cases\nName;Participant\nA;007\nB;NA\n"])
def test_a_list_of_ids_is_read_as_any_table(write, content):
    assert ids_in(write("a", content.encode("utf-16"))) == ("007", "NA")


def test_a_code_page_that_breaks_json_or_a_protocol_is_named(write):
    assert "save it as UTF-8" in read(write("a", '{"last_name": "表"}'.encode("cp932")))[1][-1]
    write("a.yaml", f"{STUDY}title: 、\n".encode("cp932"))
    with pytest.raises(Refused, match=r"^a\.yaml, line \d+: is not UTF-8"):
        checked_protocol(find_protocol("a.yaml"))


def test_a_file_past_the_limit_is_refused_unread(write):
    os.truncate(path := write("a", CLEAN), LARGEST_FILE + 1)
    assert read(path)[1] == ["a: is over the limit of 2,000 MB for such a file"]
    path.unlink()
