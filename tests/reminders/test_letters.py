"""Letters, from the outbox to the PDF, by the application, the command and the page."""

from io import BytesIO
from pathlib import Path

import pymupdf_fonts
import pytest
from pypdf import PdfReader

from tests.reminders.conftest import PROTOCOL, book, events, invite, rows, states, tick
from tests.studies.most.rows import became, event, interview, reviewed, tasks
from tests.support import Clock
from tests.web.conftest import Site
from tracker.application.identity import access_log
from tracker.application.reminders import print_batches
from tracker.errors import Refused
from tracker.reminders.messages import compose
from tracker.reminders.pdf_letters import FONT, Press

CALL = [("reminder_call", "2016-06-05", "2016-06-06")]


def pages(pdf):
    """pypdf reads a NUL before each character of the fallback font, where a viewer reads none."""
    return [" ".join(page.extract_text().replace("\0", "").split()) for page in PdfReader(BytesIO(pdf)).pages]


def printed(study, **options):
    return print_batches.print_letters(study.tracker, compose, Press(), **options)


def test_a_printed_letter_spares_the_call_and_is_logged(lettered):
    lettered.clock.set("2016-05-31T08:00")
    (page,) = pages(printed(lettered).pdf)
    assert "Ada Moss" in page and "12 Example Road" in page
    assert [(e["action"], e["participant"], e["site"]) for e in access_log.entries(lettered.tracker)] == [
        ("exported", "P1", "iowa")
    ]
    lettered.clock.set("2016-06-05")
    tick(lettered)
    assert (states(lettered), tasks(lettered.status())) == (["printed"], [])


def test_an_unprinted_letter_brings_the_call_back_and_is_not_issued_again(lettered):
    for day, state in [("05-31", "waiting"), ("06-01", "undelivered"), ("06-05", "undelivered")]:
        lettered.clock.set(f"2016-{day}")
        tick(lettered)
        assert states(lettered) == [state]
    assert tasks(lettered.status()) == CALL
    assert len(events(lettered, "reminder_issued")) == len(events(lettered, "reminder_undelivered")) == 1


def test_a_death_recorded_by_mistake_does_not_lose_the_call(lettered):
    lettered.record(became("died", "2016-05-18", event_id="death"))
    tick(lettered)
    lettered.record(event("event_retracted", "2016-05-18", event="death", reason="another person"))
    assert tasks(lettered.status("2016-06-05")) == CALL


@pytest.mark.parametrize(
    ("news", "says"),
    [
        (interview("2016-05-18", mri_willing="no"), "3 hours"),
        (event("details_changed", "2016-05-18", address="9 New Street"), "9 New Street"),
    ],
)
def test_a_stale_letter_is_worded_afresh(lettered, news, says):
    lettered.record(news)
    (page,) = pages(printed(lettered).pdf)
    assert says in page
    assert (states(lettered), tasks(lettered.status("2016-06-05"))) == (["printed", "replaced"], [])


def test_a_letter_waits_for_a_safety_review(lettered):
    lettered.record(interview("2016-05-18", surgery_planned="yes"))
    with pytest.raises(Refused, match="P1 was left out"):
        printed(lettered)
    lettered.record(reviewed("no", "2016-05-18"))
    assert "3 hours" in pages(printed(lettered).pdf)[0]


def test_names_print_in_their_own_script_or_not_at_all(lettered, tmp_path):
    for participant, name in {"P2": "Nguyễn Łukasz Жанна", "P3": "Ada ♞", "P4": "ሰላም"}.items():
        book(lettered, participant, first_name=name)
    tick(lettered)
    batch = printed(lettered)
    assert "Nguyễn Łukasz Жанна" in pages(batch.pdf)[1]
    assert [warning.split()[3] for warning in batch.warnings] == ["P3", "P4"]
    (font := tmp_path / "second.ttf").write_bytes(pymupdf_fonts.myfont("symbol2"))
    batch = print_batches.print_letters(lettered.tracker, compose, Press({FONT: str(font)}))
    assert "♞" in pages(batch.pdf)[0]
    assert [warning.split()[3] for warning in batch.warnings] == ["P4"]
    with pytest.raises(Refused, match="is not a TrueType"):
        print_batches.print_letters(lettered.tracker, compose, Press({FONT: __file__}))


def test_nothing_counts_as_printed_if_the_file_cannot_be_kept(lettered):
    with pytest.raises(OSError):
        printed(lettered, keep=Path("missing/letters.pdf").write_bytes)
    assert states(lettered) == ["waiting"]


def test_the_commands(run, start, monkeypatch):
    book(study := start("most", clock=run.clock))
    book(study, "P2")
    monkeypatch.setenv("TRACKER_DB", study.location)
    run("remind")
    assert run("outbox").stdout.count("Ready to print") == 2
    assert "Sent 0" in run("outbox", "send").stdout
    assert "2 letters" in run("outbox", "print", "a.pdf").stdout
    assert "exists" in run("outbox", "print", "a.pdf", "--again", status=1).stderr
    assert "no letters" in run("outbox", "print", "b.pdf", status=1).stderr
    study.record(became("died", "2016-05-18") | {"participant": "P2"})
    assert "P2 was left out" in run("outbox", "print", "b.pdf", "--again").stderr
    assert pages(Path("b.pdf").read_bytes()) == pages(Path("a.pdf").read_bytes())[:1]
    first = run.json("outbox", "list", "--all")[0]["event_id"]
    assert "cannot be released" in run("outbox", "release", first, status=1).stderr
    assert "not in the outbox" in run("outbox", "give-up", first, "nothing", status=1).stderr
    for action, state in [("retry", "waiting"), ("drop", "dropped"), ("retry", "waiting"), ("give-up", "undelivered")]:
        run("outbox", action, first)
        assert [row["event_id"] for row in run.json("outbox", "list", "--state", state)] == [first]
    assert tasks(study.status("2016-06-05")) == CALL
    run("verify")


def test_the_page_keeps_to_the_role_and_the_site(lettered):
    book(lettered, "P2", site="alabama", first_name="Bea")
    tick(lettered)
    site, ids = Site(lettered), {row["participant"]: row["event_id"] for row in rows(lettered)}
    iowa, auditor = site.browser(site="iowa"), site.browser("auditor")
    assert "Ada" in (text := iowa.get("/outbox?page=9").text) and "Bea" not in text
    assert "Bea" in (text := auditor.get("/outbox").text) and "Give up" not in text
    assert auditor.submit("/outbox/letters").status_code == 403
    assert iowa.submit("/outbox", {"action": "drop", "id": ids["P2"]}).status_code == 404
    assert iowa.submit("/outbox", {"action": "burn", "id": ids["P1"]}).status_code == 422
    (page,) = pages(iowa.submit("/outbox/letters").content)
    assert "The PDF holds 1 letter" in iowa.get("/outbox?show=printed").text
    assert pages(iowa.submit("/outbox/letters", {"batch": ids["P1"]}).content) == [page]
    assert "recorded as undelivered." in iowa.submit("/outbox", {"action": "give-up", "id": ids["P1"]}).text
    assert states(lettered) == ["undelivered", "waiting"]


def test_a_masked_account_cannot_print_a_letter_that_names_an_arm(start):
    protocol = PROTOCOL.replace("CHANNEL", "mail").replace("See you", "Bring your {{ arm }}")
    study = start(protocol + "arms: {placebo: {}, aspirin: {}}\nhidden: [arm]\n", clock=Clock("2016-06-05"))
    invite(study, address="1 Example Road", arm="placebo")
    tick(study)
    answer = Site(study).browser(masked=True).submit("/outbox/letters")
    assert "not masked" in answer.text and "placebo" not in answer.text
    assert states(study) == ["waiting"]


def placed(pdf):
    """Each line of the first page, with its millimetres from the left and from the top."""
    found = {}

    def visit(text, _, matrix, *__):
        found[text.strip()] = round(matrix[4] / 72 * 25.4), round(279 - matrix[5] / 72 * 25.4)

    PdfReader(BytesIO(pdf)).pages[0].extract_text(visitor_text=visit)
    return found


@pytest.mark.parametrize(
    ("address", "last"),
    [
        ("{nb} Example Road, Iowa City, IA 52240", "Iowa City, IA 52240"),
        ("Flat 2\n\nRose Court\n{nb} Example Road\nUpper Town\nExampleshire\nEX1 2AB", "EX1 2AB"),
    ],
)
def test_the_address_lies_in_the_window_as_it_was_typed(lettered, address, last):
    lettered.record(event("details_changed", "2016-05-18", address=address))
    lines = placed(printed(lettered).pdf)
    for line in ("Ada Moss", "{nb} Example Road", last):
        assert 25 <= lines[line][0] <= 27 and 54 < lines[line][1] <= 77
    assert lines["Your MOST clinic visit"][1] > 93


def test_a_letter_has_real_lists_and_its_signature(start):
    protocol = PROTOCOL.replace("CHANNEL", "mail") + 'signature: "Dr Example\\nInvestigator"\n'
    invite(study := start(protocol, clock=Clock("2016-06-05")), address="1 Example Road")
    tick(study)
    assert pages(printed(study).pdf)[0].endswith("Dr Example Investigator")
    (page,) = pages(Press().pdf(["Study\n\nToday\n\nAda\nRoad\n\nVisit\n\nBring:\n- a hat\n2. a coat\n-5 degrees"]))
    assert page.endswith("Bring: \N{BULLET} a hat 2. a coat -5 degrees Study")


def test_a_preview_counts_nothing_as_printed_and_is_logged(lettered):
    (page,) = pages(Site(lettered).browser().submit("/outbox/preview").content)
    assert page.startswith("Preview") and "Ada Moss" in page
    assert states(lettered) == ["waiting"]
    assert "a letter's preview" in [entry["detail"] for entry in access_log.entries(lettered.tracker)]
