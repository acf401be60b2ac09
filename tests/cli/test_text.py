"""What users typed stays text, in a terminal and in a spreadsheet."""

import pytest
from rich.cells import cell_len

pytestmark = pytest.mark.usefixtures("clinic")
VIEWS = ("today", "tasks", "appointments", "find P1", "show --all", "history P1", "remind --dry-run")


def rename(run, name):
    for participant in ("P1", "P2"):
        run("record", participant, "details_changed", f"first_name={name}", f"note={name}")


@pytest.mark.parametrize("formula", ["=1+1", "+A1", "-A1", "@SUM(A1)"])
def test_a_spreadsheet_runs_no_name(run, formula):
    rename(run, formula)
    assert run.csv("today")[0]["name"] == f"'{formula} Example"
    assert run.csv("history", "P1")[-1]["note"] == f"'{formula}"
    assert run.json("today")[0]["name"] == f"{formula} Example"


@pytest.mark.parametrize("format", ["table", "json", "csv"])
def test_a_terminal_obeys_no_name(run, format):
    rename(run, "A\x1b[2J\x9b\u202eda")
    for view in VIEWS:
        # With colour on, Click strips no escape itself.
        text = run(*view.split(), "--format", format, color=True).output
        assert not any(escape in text for escape in ("\x1b[2J", "\x9b", "\u202e")), view
        assert "[2J" in text, view


@pytest.mark.parametrize(("words", "status"), [(["show", "\x1b[2J"], 1), (["today", "\x1b[2J"], 2), (["\x1b[2J"], 2)])
def test_a_terminal_obeys_no_error(run, words, status):
    text = run(*words, status=status, color=True).stderr
    assert "\x1b" not in text
    assert r"\x1b[2J" in text


@pytest.mark.parametrize("name", ["Long" * 40, "名前" * 40], ids=["long", "wide"])
def test_a_long_name_is_wrapped(run, name):
    rename(run, name)
    for view in VIEWS:
        assert max(map(cell_len, run(*view.split()).stdout.splitlines())) <= 100, view


def test_a_long_id_stays_within_the_width(run):
    person = ("date=2004-06-15", "site=iowa", "cohort=existing", "birth_date=1950-02-10", "sex=male")
    run("record", "0123456789" * 4, "enrolled", *person, "first_name=Bartholomew", "last_name=Example")
    for view in ("today", "tasks", "find example"):
        assert max(map(cell_len, run(*view.split()).stdout.splitlines())) <= 100, view
