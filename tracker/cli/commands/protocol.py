"""The protocol in force."""

from collections.abc import Iterator
from typing import Any

import click
import msgspec

from tracker.application import queries
from tracker.application.tracker import Clocks, Tracker
from tracker.cli import options, output


@click.command()
@options.clocks
@options.formats
@options.study
def protocol(tracker: Tracker, clocks: Clocks, format: str) -> None:
    """Print the protocol in force, as a file that `init` accepts.

    As JSON it is the same protocol without its comments; as CSV, one row for each setting.

    \b
    Example:
      tracker protocol > my-study.yaml
    """
    if format == "table":
        output.document(queries.protocol_text(tracker, clocks))
        return
    with tracker.reading(clocks) as view:
        document = msgspec.to_builtins(view.protocol.document)
    output.result(format, document if format == "json" else list(_settings(document)), list, ("setting", "value"))


def _settings(document: dict[str, Any]) -> Iterator[dict[str, str]]:
    return ({"setting": setting, "value": value} for setting, value in output.flattened(document))
