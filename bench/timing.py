"""Times whole processes, and watches their memory."""

import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

Command = Sequence[str | Path]


class Cost(NamedTuple):
    seconds: float
    mebibytes: float
    """The peak of the process and its workers together, with shared pages counted once."""


def measure(command: Command, watch_memory: bool = True) -> Cost:
    peak, ended = [0.0], threading.Event()

    def watch(pid: int) -> None:
        while not ended.wait(0.25):
            peak[0] = max(peak[0], _memory(pid))

    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        if watch_memory:
            threading.Thread(target=watch, args=(process.pid,)).start()
        status, seconds = process.wait(), time.perf_counter() - start
        ended.set()
        if status:
            errors.seek(0)
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{errors.read().decode()[-2000:]}")
    return Cost(seconds, peak[0])


def medians(commands: dict[str, Command], rounds: int) -> dict[str, float]:
    """Taken in turn, so that a slow spell of the machine falls on all alike."""
    times = [{name: measure(command, False).seconds for name, command in commands.items()} for _ in range(rounds)]
    return {name: median(each[name] for each in times) for name in commands}


def _memory(pid: int) -> float:
    with suppress(OSError, StopIteration):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        own = next(int(line.split()[1]) for line in lines if line.startswith("Pss:")) / 1024
        return own + sum(_memory(int(child)) for child in children)
    return 0
