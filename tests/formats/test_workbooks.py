import csv
import io
from datetime import date, datetime, time
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from tests.formats.saved import CLEAN, read

SHEET = "xl/worksheets/sheet1.xml"
HEADINGS = ["participant", "type", "date", "height"]
ENROLLED = ["1", "enrolled", date(2016, 1, 4)]


def book_of(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


def saved(book, edit=lambda xml: xml):
    """`edit` changes the first sheet's XML."""
    plain, edited = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with ZipFile(plain) as source, ZipFile(edited, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name)) if name == SHEET else source.read(name))
    return edited.getvalue()


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_workbook_of_its_own_dates_and_numbers_gives_the_clean_events(write, epoch):
    book = book_of(["Roster"], [], *csv.reader(CLEAN.splitlines()))
    book.epoch, sheet = epoch, book.active
    own = {"A4": 7, "C4": date(2016, 1, 4), "F4": date(1950, 2, 23), "H4": 3195550100, "I4": 1.65, "N6": True}
    for place, value in (own | {"D5": datetime(2016, 5, 18, 14, 30), "L6": 1070.5}).items():
        sheet[place] = value
    sheet["A4"].number_format = "000"
    book.create_sheet("Empty")
    assert read(write("a", saved(book)))[:2] == read(write("clean", CLEAN))[:2]


def test_a_time_a_prefixed_id_and_three_decimals_are_read_as_shown(write):
    book = book_of([*HEADINGS, "time"], [412, *ENROLLED[1:], 1.234, time(14, 30)])
    book.active["A2"].number_format = '"M"0000'
    [event], problems, warnings = read(write("a", saved(book)))
    assert (event["participant"], event["at"], event["details"]) == ("M0412", "2016-01-04T14:30", {"height": 1.234})
    assert problems == warnings == []


def test_a_formula_gives_its_saved_result(write):
    content = saved(book_of(HEADINGS, [*ENROLLED, "=1+1"]), lambda xml: xml.replace(b"</f><v", b"</f><v>2</v><v"))
    assert read(write("a", content))[0][0]["details"] == {"height": 2}


def test_a_sheet_that_understates_its_size_is_read_whole(write):
    content = saved(book_of(HEADINGS, ENROLLED, ENROLLED), lambda xml: xml.replace(b"A1:D3", b"A1:B2"))
    assert len(read(write("a", content))[0]) == 2


@pytest.mark.parametrize(
    ("cells", "cause"),
    [(["=1+1"], "formula with no saved result"), (["#N/A"], "holds the error"), ([1, 2], "which has no heading")],
)
def test_a_cell_that_cannot_be_read_is_refused(write, cells, cause):
    events, [problem], _ = read(write("a", saved(book_of(HEADINGS, [*ENROLLED, *cells], ENROLLED))))
    assert len(events) == 1
    assert problem.startswith("a, row 2")
    assert cause in problem


def test_dates_that_a_spreadsheet_may_have_swapped_are_warned_of(write):
    _, problems, [warning] = read(write("a", saved(book_of(HEADINGS, ENROLLED, ["2", "enrolled", "13/04/2016"]))))
    assert problems == []
    assert "row 2, date '2016-01-04'" in warning


def test_one_of_several_sheets_must_be_chosen(write):
    book = book_of(["Read me"])
    sheet = book.create_sheet("People")
    sheet.append(HEADINGS)
    sheet.append(ENROLLED)
    path = write("a", saved(book))
    assert "--sheet and one of 'Sheet', 'People'" in read(path)[1][0]
    assert "has no sheet 'Calls'" in read(path, sheet="Calls")[1][0]
    assert len(read(path, sheet="people")[0]) == 1


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda xml: b'<!DOCTYPE worksheet [<!ENTITY a "b">]>' + xml, "entities in its XML"),
        (lambda xml: xml + b" " * 11_000_000, "over the limit of 100 times its size"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="2000000000"'), "over the limit of 1,048,576 rows"),
        (lambda xml: xml[:-200], "damaged or cut short"),
    ],
)
def test_a_workbook_past_a_limit_or_damaged_is_refused(write, edit, cause):
    [problem] = read(write("a", saved(book_of(HEADINGS, ENROLLED), edit)))[1]
    assert cause in problem


@pytest.mark.parametrize(("part", "cause"), [("mimetype", ".ods; save it as .xlsx"), ("a.csv", "unpack it")])
def test_another_kind_of_archive_gets_advice(write, part, cause):
    with ZipFile(path := write("a", ""), "w") as archive:
        archive.writestr(part, "text")
    assert cause in read(path)[1][0]
