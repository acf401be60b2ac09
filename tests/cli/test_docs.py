"""The help and the pages keep up with the commands."""

import re
import shlex
from pathlib import Path

import click
import pytest
from rich.cells import cell_len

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
    for option in (option for param in command.params for option in param.opts if option.startswith("--")):
        where = section("Shared options") if option in ("--db", "--format") else text
        assert re.search(rf"`{option}[` ]", where), option


@pytest.mark.parametrize("format", ["json", "csv"])
def test_the_demo_prints_its_call_list(run, format):
    read = getattr(run, format)
    assert read("demo") == read("--db", "demo.db", "today") != []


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
