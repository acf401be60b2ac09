"""The command line. It only translates: arguments into calls on the application, and results into text."""

import gc
import io
import sys


def main() -> None:
    # Start-up and imports make many objects and few cycles, so collecting as often as the default only costs time.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    from tracker.cli.group import cli

    try:
        cli(prog_name="tracker")
    finally:
        gc.freeze()  # Spares the last collection, of memory that the process is about to give back.
