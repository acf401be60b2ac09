"""The command line. It only translates: arguments into calls on the application, and results into text."""

import gc
import io
import sys
from collections.abc import Callable
from datetime import datetime


def main(clock: Callable[[], datetime] | None = None) -> None:
    # Collecting as often as the default slows the start; far less often, and a replay outgrows the CPU's cache.
    gc.set_threshold(10_000, 50, 100)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    from tracker.cli.group import cli
    from tracker.cli.options import Invocation

    try:
        cli(prog_name="tracker", obj=Invocation(clock))
    finally:
        gc.freeze()  # Spares the last collection, of memory that the process is about to give back.
