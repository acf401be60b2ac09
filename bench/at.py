"""The command, with its clock set: python -m bench.at MOMENT ARGUMENT… The clock runs on from there."""

import sys
from datetime import UTC, datetime

from tracker.cli import main

if __name__ == "__main__":
    shift = datetime.fromisoformat(sys.argv.pop(1)) - datetime.now(UTC)
    main(lambda: datetime.now(UTC) + shift)
