"""Amends the protocol."""

from collections.abc import Iterator
from datetime import date

import click

from tracker import words
from tracker.application.auditing import amending
from tracker.application.authoring.starting import find_protocol
from tracker.application.tracker import Tracker
from tracker.cli import options, output
from tracker.cli.layout import heading, paragraph
from tracker.protocol.calendar import parse_day

_MOST_SHOWN = 10


@click.command()
@click.argument("file", required=False)
@options.settings
@click.option("--reason", metavar="TEXT", help="Why. It is kept in the log. A dry run needs none.")
@click.option("--from", "start", metavar="DATE", callback=options.parsed(parse_day), help="Default: today.")
@click.option("--dry-run", is_flag=True, help="List who would change, and how, but store nothing.")
@options.window_days
@options.formats
@options.study
def amend(
    tracker: Tracker,
    file: str | None,
    settings: dict[str, str],
    reason: str | None,
    start: date | None,
    dry_run: bool,
    window_days: int | None,
    format: str,
) -> None:
    """Put a new version of the protocol in force, from a day.

    FILE is anything that `init` accepts. Without it, --set changes the version in force on that day. Earlier days keep
    the earlier rules.

    \b
    Examples:
      tracker amend --set "attempt_limit=6" --dry-run
      tracker amend my-study.yaml --from 2030-03-01 --reason "Amendment 2"
    """
    if not file and not settings:
        raise click.UsageError("Give a protocol file, or --set NAME=VALUE.")
    if reason is None and not dry_run:
        raise click.UsageError("Say why, with --reason TEXT.")
    done = amending.amend(tracker, find_protocol(file, window_days) if file else None, settings, reason, start, dry_run)
    output.warnings(done.warnings)
    output.result(format, done.changed, lambda: _changes(done, dry_run), ("participant", "changes"))


def _changes(done: amending.Amendment, dry_run: bool) -> Iterator[str]:
    lead = "Dry run, nothing stored. Version {} would be" if dry_run else "Version {} is"
    who = words.count(len(done.changed), "participant")
    yield from paragraph(
        f"{lead.format(done.version)} in force from {words.long_day(done.start)}. It changes the status of {who} then."
    )
    shown = done.changed if dry_run else done.changed[:_MOST_SHOWN]
    for row in shown:
        yield from heading(row["participant"])
        for change in row["changes"]:
            yield from paragraph(change["text"], "  - ")
    if len(shown) < len(done.changed):
        yield f"\n... and {len(done.changed) - len(shown):,} more."
