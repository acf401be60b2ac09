"""Records files of rows."""

from pathlib import Path

import click

from tracker.application.recording import Recorded, import_files
from tracker.application.tracker import Tracker
from tracker.cli import options, output
from tracker.words import count, joined

_SEE_ALL = "Only new rows are warned of: to list them all, use --format json with --dry-run before importing."


@click.command("import")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--dry-run", is_flag=True, help="Check and count, but store nothing.")
@options.formats
@options.study
def import_(tracker: Tracker, files: tuple[str, ...], dry_run: bool, format: str) -> None:
    """Record every row of every file, or none.

    Reads JSON Lines, JSON, CSV, and SDTM as SAS transport or CSV. A row that is already recorded is skipped.

    \b
    Examples:
      tracker import people.csv calls.jsonl --dry-run
      tracker import dm.xpt sv.xpt ds.xpt
    """
    with output.progress() as progress:
        done = import_files(tracker, [Path(file) for file in files], dry_run, progress)
    output.warnings(done.warnings, _SEE_ALL if format == "table" else None)
    counts = {"recorded": done.recorded, "skipped": done.skipped, "warnings": done.warnings}
    output.result(format, counts, lambda: [_summary(done, dry_run)])


def _summary(done: Recorded, dry_run: bool) -> str:
    return joined(
        f"{'Dry run, nothing stored. Would record' if dry_run else 'Recorded'} {count(done.recorded, 'event')}.",
        done.skipped and f"Skipped {count(done.skipped, 'row')}.",
        done.warnings and f"{count(len(done.warnings), 'warning')}.",
        by=" ",
    )
