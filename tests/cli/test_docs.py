"""The help and the pages keep up with the commands."""

import re
import shlex
from pathlib import Path

import click
import pytest
from rich.cells import cell_len

from docs.generate import event_table
from tracker.cli.group import COMMANDS, cli

DOCS = Path(__file__).parents[2] / "docs"


def section(title):
    page = (DOCS / "commands.md").read_text(encoding="utf-8")
    assert f"\n## {title}\n" in page
    return page.split(f"\n## {title}\n")[1].split("\n## ")[0]


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_an_example(run, name):
    assert re.search(rf"Examples?:\n +tracker .*\b{name}\b", run(name, "--help").stdout)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_has_every_option_and_an_example(name):
    text = section(f"`{name}`")
    assert re.search(rf"^tracker .*\b{name}\b", text, re.MULTILINE)
    command = cli.get_command(click.Context(cli), name)
    subcommands = getattr(command, "commands", {})
    for subcommand in subcommands:
        assert re.search(rf"`({name} )?{subcommand}[` ]", text), subcommand
    params = [param for each in (command, *subcommands.values()) for param in each.params]
    for option in (each for param in params for each in (*param.opts, *param.secondary_opts) if each.startswith("--")):
        where = section("Shared options") if option in ("--db", "--format") else text
        assert re.search(rf"`{option}[` ]", where), option


@pytest.mark.parametrize("format", ["json", "csv"])
@pytest.mark.slow
def test_the_demo_prints_its_call_list(run, format):
    read = getattr(run, format)
    assert read("demo") == read("--db", "demo.db", "today") != []


@pytest.mark.slow
def test_the_coordinators_guide_runs_on_the_demo(run, monkeypatch):
    page = (DOCS / "coordinators.md").read_text(encoding="utf-8").replace("\\\n", "")
    commands = re.findall(r"^tracker (.*)", page, re.MULTILINE)
    assert len(commands) > 10
    monkeypatch.setenv("TRACKER_DB", "demo.db")
    event = ""
    for command in commands:
        command = command.replace("YYYY-MM-DD", "2016-05-31").replace("EVENT_ID", event)
        text = run(*shlex.split(command, comments=True)).stdout
        assert command.startswith("protocol") or max(map(cell_len, text.splitlines())) <= 100, command
        if command.startswith("record") and "event=" not in command:
            event = re.search(r"^Event (\S+)", text, re.MULTILINE)[1]


def follow(run, page, blanks):
    """Runs a page's commands a minute apart, and gives what each printed. HEAD is the last head that was printed."""
    text = (DOCS / page).read_text(encoding="utf-8").replace("\\\n", "")
    printed = {}
    for command in re.findall(r"^tracker (.*)", text, re.MULTILINE):
        words = shlex.split(re.sub("|".join(blanks), lambda blank: blanks[blank[0]], command), comments=True)
        run.clock.advance(minutes=1)
        printed[command.partition("#")[0].strip()] = output = run(*words).stdout
        if head := re.search(r"^Head: (\w+)", output, re.MULTILINE):
            blanks["HEAD"] = head[1]
        if head := re.search(r"Its head: (\w+)", output):
            blanks["ACCESS_HEAD"] = head[1]
        if "visit_scheduled" in words:
            blanks["RECORDED_AT"] = run.json("history", words[1])[-1]["recorded_at"]
    return printed


@pytest.mark.slow
def test_the_auditors_guide_runs_on_the_demo(run, monkeypatch):
    monkeypatch.setenv("TRACKER_DB", "demo.db")
    printed = follow(run, "auditors.md", {"NEXT_WEEK": "2016-05-25", "LAST_WEEK": "2016-05-11"})
    assert "Cleared to scan today: yes" in printed["show M0143 --on NEXT_WEEK --known-at RECORDED_AT"]
    assert "Cleared to scan today: NO" in printed["show M0143 --on NEXT_WEEK"]
    assert "eligibility mri_cleared: yes -> no" in printed["history M0143"]
    assert "2 (in force)" in printed["protocol --versions --on NEXT_WEEK"]
    assert "passes through the head" in printed["verify --head HEAD"]
    assert "The access log is sound" in printed["verify --access-head ACCESS_HEAD"]
    assert run.json("history", "M0131")[-1]["type"] == "participant_erased"


@pytest.mark.slow
def test_the_operations_page_moves_the_demo_there_and_back(run, monkeypatch, new_location):
    monkeypatch.setenv("TRACKER_DB", "demo.db")
    run("demo")
    before = run.json("verify")
    follow(run, "operations.md", {"postgresql://tracker@localhost/study": new_location()})
    assert run.json("--db", "restored.db", "verify") == run.json("--db", "study.db", "verify") == before


def test_the_table_of_events_is_the_generated_one():
    assert event_table() in (DOCS / "events.md").read_text(encoding="utf-8"), "run: make docs"


def test_every_link_leads_to_a_page_and_a_heading():
    for page in [DOCS.parent / "README.md", *DOCS.rglob("*.md")]:
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
            target = page.parent / (file or page.name)
            assert target.is_file(), (page.name, file)
            text = target.read_text(encoding="utf-8") if anchor else ""
            headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            assert not anchor or anchor in anchors, (page.name, file, anchor)
