"""A study to try things on."""

import os
import shlex
import shutil
import sys

import click

from tracker.application import queries
from tracker.application.access import ROLES
from tracker.cli import options, output
from tracker.cli.commands.today import print_calls

_SCREENFUL = 8


@click.command()
@options.formats
@options.database
def demo(format: str) -> None:
    """Make a study of invented people, and print its call list.

    It is written to demo.db, or to the file that --db names; TRACKER_DB is not used. An earlier demo is replaced, and
    a real study is never touched.

    \b
    Examples:
      tracker demo
      tracker --db practice.db demo
    """
    from tracker.demo import build_demo, open_demo

    location = options.invocation().db or "demo.db"
    tracker = options.open_tracker(location)
    with output.progress() as progress:
        build_demo(tracker, progress=progress)
    password = open_demo(tracker)
    calls = queries.call_list(tracker, limit=_SCREENFUL if format == "table" else None)
    print_calls(calls, format)
    steps = ["today", "appointments", "remind --dry-run", "serve"]
    for first in (row["participant"] for row in calls.rows[:1]):
        steps[1:1] = [f"show {first}", f"record {first} contact_attempted outcome=voicemail"]
    output.note(f"\nEveryone here is invented. The study is in {location}. Try:")
    output.note("\n".join(f"  {_program()} --db {shlex.quote(location)} {step}" for step in steps))
    output.note(f"The web pages take the names {', '.join(ROLES)}, each with the password {password}")


def _program() -> str:
    """The command as it can be typed here, where its virtual environment may not be active."""
    script = sys.argv[0]
    if shutil.which("tracker") or os.path.basename(script) != "tracker":
        return "tracker"
    return shlex.quote(min(script, os.path.join(os.curdir, os.path.relpath(script)), key=len))
