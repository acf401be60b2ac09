"""Study-level figures. A new report is one more entry in `REPORTS`."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import click

from tracker.application import staff
from tracker.application.queries import Listing
from tracker.application.tracker import Clocks, Tracker
from tracker.cli import options, output
from tracker.cli.commands import staff as staff_text
from tracker.errors import suggestion


class Report(NamedTuple):
    summary: str
    query: Callable[..., Listing]
    """Takes the tracker, then the `arguments`, then the clocks."""
    table: Callable[[Listing], Iterable[str]]
    columns: Sequence[str]
    arguments: Sequence[str] = ()


REPORTS = {
    "certifications": Report(
        "Who may give which form, and until when.", staff.certifications, staff_text.certifications, staff_text.COLUMNS
    ),
}


def _usage(name: str) -> str:
    return " ".join((name, *REPORTS[name].arguments))


@click.command(epilog="\b\nReports:\n" + "\n".join(f"  {_usage(n):<18}{r.summary}" for n, r in REPORTS.items()))
@click.argument("what")
@click.argument("arguments", nargs=-1)
@options.clocks
@options.formats
@options.study
def report(tracker: Tracker, clocks: Clocks, what: str, arguments: tuple[str, ...], format: str) -> None:
    """Figures about the study as a whole.

    \b
    Examples:
      tracker report certifications
      tracker report certifications --on 2030-03-04 --format csv
    """
    if (chosen := REPORTS.get(what)) is None:
        raise click.UsageError(f"{what!r} is not a report{suggestion(what, REPORTS)}")
    if len(arguments) != len(chosen.arguments):
        raise click.UsageError(f"Write it as: tracker report {_usage(what)}")
    listing = chosen.query(tracker, *arguments, clocks)
    output.result(format, listing.rows, lambda: chosen.table(listing), chosen.columns)
