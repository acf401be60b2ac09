import pytest

from tests.support import Clock
from tracker.application import queries
from tracker.application.access import Account
from tracker.application.audit.erasure import erase
from tracker.application.audit.merges import merge
from tracker.application.workbench import worklists
from tracker.errors import Refused

DAY = "2030-01-07"
PROTOCOL = """
study: plain
sites: {north: {}, south: {}}
arms: {placebo: {}, zebrafen: {}}
hidden: [arm]
tasks:
  ask: {phone: true, completable: true, opens: enrolment, reason: Ask how they are}
"""


@pytest.fixture
def study(start):
    return start(PROTOCOL, clock=Clock(DAY))


def enrol(study, participant, name="Test Person", **details):
    first, last = name.split(" ", 1)
    row = {"participant": participant, "type": "enrolled", "date": "2030-01-01", "site": "north"}
    study.record(row | {"first_name": first, "last_name": last, **details})


def found(tracker, text, **options):
    rows = queries.find(tracker, text, **options).rows
    on_today = worklists.to_call(tracker, filters=worklists.Filters(options.get("site"), text=text)).rows
    listed = [(row["participant"], row["matched"]) for row in rows if row["recontact"]]
    assert [(row["participant"], row["matched"]) for row in on_today][: options.get("limit")] == listed
    return [(row["participant"], *(match["what"] for match in row["matched"])) for row in rows]


def test_a_merged_record_is_found_by_every_name_that_it_had_until_it_is_erased(study):
    for participant, name in {"A": "Ada Byron", "B": "Ada King", "C": "Augusta Lovelace"}.items():
        enrol(study, participant, name)
    study.record({"participant": "A", "type": "details_changed", "date": DAY, "last_name": "Milbanke"})
    merge(study.tracker, "A", "B", "Enrolled twice")
    merge(study.tracker, "B", "C", "And a third time")
    merge(study.tracker, "C", "D", "A mistyped ID")
    for text in ("byron", "milbanke", "king"):
        assert found(study.tracker, text) == [("D", "earlier_name")]
    assert found(study.tracker, "lovelace") == [("D", "name")]
    assert found(study.tracker, "milbnake") == [("D", "near_spelling")]
    erase(study.tracker, "D", "Asked")
    assert found(study.tracker, "byron") == []
    assert not any(b"Byron" in path.read_bytes() for path in study.folder.glob("*.db*"))


@pytest.mark.parametrize("trusted", [True, False])
def test_their_own_name_ranks_first_and_each_row_says_what_matched(study, trusted):
    enrol(study, "A", contacts=[{"name": "Ada Byron", "relation": "sister"}])
    enrol(study, "B", "Ada Byron")
    study.record({"participant": "B", "type": "details_changed", "date": DAY, "last_name": "King"})
    enrol(study, "C", "Adam Byronson")
    enrol(study, "D", "Ada Byron")
    if not trusted:
        with study.tracker.writing() as change:
            change.marks.set("edition", "another")
            change.summaries.clear()
    expected = [("D", "name"), ("C", "name"), ("B", "name", "earlier_name"), ("A", "contact")]
    assert found(study.tracker, "Byron, Ada") == expected
    assert found(study.tracker, "ada byron", limit=1) == expected[:1]
    assert found(study.tracker, "a")[0][0] == "A"


def test_it_says_which_number_matched_but_not_of_the_dead(study):
    enrol(study, "P1", phone="+13195550100", phones=[{"number": "+442079460958", "kind": "work"}])
    study.record({"type": "details_changed", "date": DAY, "phone": "+13195550111"})
    for text, what, number in [
        ("(319) 555-0111", "number", "+13195550111"),
        ("020 7946 0958", "number", "+442079460958"),
        ("+44 20 7946 0958", "number", "+442079460958"),
        ("555 0100", "earlier_number", "+13195550100"),
    ]:
        assert queries.find(study.tracker, text).rows[0]["matched"] == [{"what": what, "text": number}]
    study.record({"type": "disposition_changed", "date": DAY, "disposition": "died"})
    assert queries.find(study.tracker, "0111").rows[0]["matched"] == [{"what": "number", "text": None}]


def test_a_birth_date_in_the_usual_spellings(study):
    enrol(study, "P1", "Ada Example", birth_date="1950-02-10")
    enrol(study, "P2", "Ada Example", birth_date="1951-02-11")
    enrol(study, "10-02-1950")
    spelled = "1950-02-10|1950/2/10|10/02/1950|2/10/1950|10.2.50|10. 2. 1950|19500210|10021950|10 Feb 1950|10FEB1950"
    for text in f"{spelled}|10-feb-50|February 10, 1950|10th of February 1950|1950 Feb 10|10 02 1950|1950".split("|"):
        assert ("P1", "birth_date") in found(study.tracker, text), text
        assert found(study.tracker, f"example {text}") == [("P1", "name", "birth_date")], text
    assert found(study.tracker, "10-02-1950")[0] == ("10-02-1950", "id")
    assert found(study.tracker, "31 Feb 1950") == found(study.tracker, "02")[1:] == []


def test_plain_letters_find_marked_ones_and_the_other_way_round(study):
    pairs = [
        ("Søren", "Soren"), ("Jørgen", "Joergen"), ("Łukasz", "Lukasz"), ("Đorđe", "Dorde"), ("Đukić", "Djukic"),
        ("Y\u0131ld\u0131z", "Yildiz"), ("İpek", "Ipek"), ("Strauß", "Strauss"), ("Kjær", "Kjaer"), ("Þór", "Thor"),
        ("Müller", "Mueller"), ("Ħili", "Hili"), ("O\u2019Neil", "ONeil"), ("Ǿsk", "Osk"),
    ]  # fmt: skip
    for n, pair in enumerate(pairs):
        for letter, name in zip("MP", pair, strict=True):
            enrol(study, f"{letter}{n}", f"Test {name}")
    for n, pair in enumerate(pairs):
        for name in pair:
            assert sorted(found(study.tracker, name)) == [(f"M{n}", "name"), (f"P{n}", "name")], name


def test_a_near_spelling_counts_only_where_nothing_else_matches(study):
    enrol(study, "P1", "Katherine Smith", birth_date="1950-02-10")
    enrol(study, "P2", "Bea Smyth", site="south")
    assert found(study.tracker, "smith") == [("P1", "name")]
    assert found(study.tracker, "Catharine Smith") == [("P1", "near_spelling")]
    assert found(study.tracker, "smiht 10 Feb 1950") == [("P1", "birth_date", "near_spelling")]
    assert found(study.tracker, "smart") == found(study.tracker, "P3") == []
    assert found(study.tracker, "smith", site="south") == [("P2", "near_spelling")]
    assert found(study.tracker.acting_as(Account("sam", "interviewer", "south")), "smith") == [("P2", "near_spelling")]


@pytest.mark.parametrize("name", ["john", "smith", "katherine"])
def test_a_slip_is_forgiven_wherever_it_is(study, name):
    enrol(study, "P1", f"Bo {name}")
    for n in range(len(name) - 1):
        head, tail = name[:n], name[n + 2 :]
        for slip in (name[n + 1] + name[n], name[n + 1], f"x{name[n + 1]}", f"{name[n]}x{name[n + 1]}"):
            assert [row["participant"] for row in queries.find(study.tracker, head + slip + tail).rows] == ["P1"]


def test_someone_erased_is_found_by_nothing_but_the_id(study):
    details = {"birth_date": "1950-02-10", "phone": "+13195550100", "phones": ["+13195550101"], "contacts": ["Bo Kin"]}
    enrol(study, "P1", "Ada Example", **details)
    erase(study.tracker, "P1", "They asked")
    for text in ("Ada", "Exampel", "1950", "1950-02-10", "1950-01-01", "0100", "0101", "Kin", "erased"):
        assert found(study.tracker, text) == [], text
    assert found(study.tracker, "p1") == [("P1", "id")]


def test_an_id_that_was_merged_away_finds_the_record_that_it_went_into(study):
    enrol(study, "OLD-1", "Ada Example")
    enrol(study, "OLD-10", "Bea Sample")
    merge(study.tracker, "OLD-1", "MID-2", "A slip")
    assert found(study.tracker, "old-1") == [("MID-2", "earlier_id"), ("OLD-10", "id")]
    merge(study.tracker, "MID-2", "NEW-3", "Another")
    assert found(study.tracker, "ada") == [("NEW-3", "name")]
    assert found(study.tracker, "mid-2") == found(study.tracker, "old-1")[:1] == [("NEW-3", "earlier_id")]


def test_a_masked_account_cannot_test_a_guess_at_an_arm(study):
    for participant, arm in (("P1", "placebo"), ("P2", "zebrafen")):
        enrol(study, participant, arm=arm, contacts=[f"Nurse Bo, {arm} clinic"], email=f"{arm}@example.org")
    masked = study.tracker.acting_as(Account("mia", "coordinator", masked=True))
    assert found(study.tracker, "placebo") == [("P1", "email")]
    for guess in ("placebo", "plac", "zebra", "P1 placebo", "P1 zebrafen", "plasebo", "hidden", "nurse z"):
        assert found(masked, guess) == [], guess
    first, second = queries.find(masked, "nurse").rows
    assert first["matched"] == second["matched"] and "Nurse Bo" in first["matched"][0]["text"]


@pytest.mark.parametrize("text", ["", " ", "+", "a\x0e", "a " * 21, "a" * 1001])
def test_what_cannot_be_looked_for_is_refused(study, text):
    with pytest.raises(Refused, match="to look for"):
        queries.find(study.tracker, text)
