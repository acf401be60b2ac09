"""Measures everything in one run, and prints it as Markdown: python -m bench STOCK_PYTHON SIZE…"""

import os
import platform
import sqlite3
import sys
import tempfile
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

from bench.callers import Load, load
from bench.pages import CALL_LIST, DURING_REPLAYS, TODAY, page_times
from bench.studies import DAY, SERVER, long_history, on_postgres, run, stale_on, tracker, write_rows
from bench.timing import Command, Cost, measure, medians
from bench.untidy import untidy_rows
from tracker.demo import cohort_rows

HERE = Path(__file__).parent
COMPARED_SIZE = 10_000
ROUNDS = 9
CALLING_SECONDS = float(os.environ.get("BENCH_SECONDS", 60))
PAST = ("today", "--on", str(DAY - timedelta(30)))
WHOLE = {
    "`rebuild`": ("rebuild",),
    "`verify`": ("verify",),
    "`export events`": ("export", "events"),
    "`export visits`": ("export", "visits"),
    "`amend --dry-run`": ("amend", "--set", "surgery_wait=3 months", "--dry-run"),
    "`duplicates`": ("duplicates",),
    "`today --on` a past day": PAST,
}
QUICK = {
    "`today --limit 50`": ("today", "--limit", "50"),
    "`show ID`": ("show", "M0100"),
    "`record`": ("record", "M0100", "contact_attempted", "outcome=busy"),
    "`remind`, with nothing due": ("remind",),
}


def table(title: str, headings: list[str], rows: list[list[str]]) -> None:
    lines = (f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))
    print(f"\n### {title}\n", *lines, sep="\n", flush=True)


def growth(values: list[float]) -> str:
    return ", ".join(f"{after / before:.2f}" for before, after in pairwise(values))


class Bench:
    def __init__(self, folder: Path, stock_python: str, sizes: list[int]) -> None:
        self.folder = folder
        self.stock_python = stock_python
        self.sizes = sizes
        self.headings = [f"{size:,}" for size in sizes]
        self.databases = [folder / f"{size}.db" for size in sizes]

    def whole_study(self) -> None:
        events = []
        found: dict[str, list[Cost]] = {name: [] for name in ("`import`", *WHOLE)}
        for size, database in zip(self.sizes, self.databases, strict=True):
            events.append(f"{write_rows(rows := database.with_suffix('.jsonl'), cohort_rows(size, DAY)):,}")
            run(*tracker(database), "init", "most")
            for name, words in {"`import`": ("import", rows), **WHOLE}.items():
                found[name].append(measure([*tracker(database), *words]))
        lines = [
            [
                name,
                *(f"{c.seconds:.1f} s" for c in costs),
                growth([c.seconds for c in costs]),
                f"{costs[-1].mebibytes:.0f} MiB",
            ]
            for name, costs in found.items()
        ]
        headings = ["participants", *self.headings, "times, for each step", "memory, at the largest"]
        table("The whole study", headings, [["events", *events, "", ""], *lines])

    def references(self) -> None:
        """Each is timed just before its references, as a machine's speed can drift over minutes."""
        place = self.sizes.index(COMPARED_SIZE) if COMPARED_SIZE in self.sizes else -1
        tidy, untidy, lines = self.databases[place].with_suffix(".jsonl"), self.folder / "untidy.jsonl", []
        write_rows(untidy, untidy_rows(self.sizes[place], DAY))
        on_untidy, on_tidy = tracker(self.folder / "untidy.db"), tracker(self.folder / "tidy.db")
        for study in (on_untidy, on_tidy):
            run(*study, "init", "most")
        for name, work, rows, command in (
            ("`import`, untidy", "store", untidy, [*on_untidy, "import", untidy]),
            ("`import`, tidy", "store", tidy, [*on_tidy, "import", tidy]),
            ("`today --on` a past day", "load", tidy, [*on_tidy, *PAST]),
        ):
            ours = measure(command, False).seconds
            stock, floor = (
                measure([python, HERE / f"{script}.py", work, rows, f"{rows}.{script}"], False).seconds
                for python, script in ((self.stock_python, "stock"), (sys.executable, "floor"))
            )
            lines.append(
                [name, *(f"{s:.1f} s" for s in (ours, stock, floor)), f"{ours / stock:.2f}", f"{ours / floor:.1f}"]
            )
        headings = ["work", "ours", "stock", "floor", "of stock", "of the floor"]
        table(f"Against the references, at {self.sizes[place]:,}", headings, lines)

    def quick(self) -> None:
        commands: dict[str, Command] = {"": [sys.executable, "-c", "import sqlalchemy"]}
        for database in self.databases:
            run(*tracker(database), "remind")
            commands |= {f"{name}{database}": [*tracker(database), *words] for name, words in QUICK.items()}
        found, lines = medians(commands, ROUNDS), []
        for name in QUICK:
            times = [found[f"{name}{database}"] for database in self.databases]
            lines.append([name, *(f"{s:.2f} s" for s in times), growth(times), f"{max(times) / found['']:.2f}"])
        headings = [
            "participants",
            *self.headings,
            "times, for each step",
            f"slowest, of `import sqlalchemy` ({found['']:.2f} s)",
        ]
        table("One question", headings, lines)

    def pages(self) -> None:
        found, lines = [page_times(tracker(database), DAY) for database in self.databases], []
        for name in found[0]:
            measure_by = CALL_LIST if name in (CALL_LIST, DURING_REPLAYS) else TODAY
            lines.append([name, *(f"{t[name] * 1000:.0f} ms, {t[name] / t[measure_by]:.1f}" for t in found)])
        table("Pages, against Today, and the call list against its quiet time", ["participants", *self.headings], lines)

    def callers(self) -> None:
        loads: dict[str, list[Load]] = {"SQLite": [], "PostgreSQL": []} if SERVER else {"SQLite": []}
        ends = list(dict.fromkeys([self.databases[0], self.databases[-1]]))
        for database in ends:
            if SERVER:
                with on_postgres(database) as url:
                    loads["PostgreSQL"].append(load(tracker(url), str(DAY), CALLING_SECONDS))
            loads["SQLite"].append(load(tracker(database), str(DAY), CALLING_SECONDS))
        lines = [
            [
                kind,
                *(f"{each.p95 * 1000:.0f} ms, {each.requests / CALLING_SECONDS:.0f} a second" for each in found),
                growth([each.p95 for each in found]),
                str(sum(each.errors for each in found)),
            ]
            for kind, found in loads.items()
        ]
        headings = ["95th percentile", *(f"{int(end.stem):,}" for end in ends), "times", "errors"]
        table(f"Twenty callers, for {CALLING_SECONDS:.0f} s", headings, lines)

    def new_day(self) -> None:
        lines = []
        for size, database in zip(self.headings, self.databases, strict=True):
            today = [*tracker(database, days_later=1), "today", "--limit", "50"]
            changed, first = stale_on(database, days_later=1), measure(today, False).seconds
            later = medians({"": today}, 3)[""]
            each = f"{(first - later) / changed * 1000:.2f} ms"
            lines.append([size, f"{changed:,}", f"{first:.2f} s", f"{later:.2f} s", each])
        table("A new day", ["participants", "to work out again", "first `today`", "the next", "for each"], lines)

    def long_history(self) -> None:
        lengths = (1, 500, 5000)
        found: dict[str, list[float]] = {}
        for length in lengths:
            write_rows(rows := self.folder / f"long-{length}.jsonl", long_history(length))
            command = tracker(rows.with_suffix(".db"))
            run(*command, "init", "most")
            found.setdefault("`import`", []).append(measure([*command, "import", rows], False).seconds)
            work = {"show": (), "history": (), "record": ("contact_attempted", "outcome=busy")}
            for name, seconds in medians({n: [*command, n, "LONG", *more] for n, more in work.items()}, 3).items():
                found.setdefault(f"`{name}`", []).append(seconds)
        lines = [[name, *(f"{s:.2f} s" for s in times), growth(times[1:])] for name, times in found.items()]
        table("One participant", ["events", *(f"{n:,}" for n in lengths), "times, for the last step"], lines)


if __name__ == "__main__":
    versions = f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}"
    print(f"{os.cpu_count()} cores, {platform.machine()}, {versions}")
    if not SERVER:
        print("PostgreSQL is left out: TRACKER_TEST_POSTGRES names no server.")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), sys.argv[1], sorted(map(int, sys.argv[2:])))
        for step in (
            bench.whole_study,
            bench.references,
            bench.quick,
            bench.pages,
            bench.callers,
            bench.new_day,
            bench.long_history,
        ):
            step()
