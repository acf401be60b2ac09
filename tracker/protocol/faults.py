"""What can be wrong with a protocol: in its file, or when one of its rules runs."""

from collections.abc import Iterator
from contextlib import contextmanager

from tracker.errors import Problem, Refused

Path = tuple[str | int, ...]
"""A place in a protocol, as the keys that lead to it."""


class RuleError(Exception):
    """An expression cannot be compiled, or cannot be worked out for one participant."""


class Faults:
    """Gathers a file's faults, so that one run names them all, each with its line."""

    def __init__(self, file: str | None) -> None:
        self.file = file
        self.lines: dict[Path, int] = {}
        self._found: dict[tuple[int, str], Problem] = {}

    def line(self, path: Path) -> int:
        while path and path not in self.lines:
            path = path[:-1]
        return self.lines.get(path, 1)

    def add(self, path: Path, cause: str) -> None:
        line = self.line(path)
        where = ".".join(key for key in path if isinstance(key, str))
        # Keyed without the path, so that a fault in a repeated entry is told once.
        self._found.setdefault((line, cause), Problem(cause, self.file, line=line, field=where or None))

    def __bool__(self) -> bool:
        return bool(self._found)

    def refusal(self) -> Refused:
        return Refused(*sorted(self._found.values(), key=lambda problem: problem.line or 0))


@contextmanager
def about_file(file: str | None) -> Iterator[None]:
    """Names the file in a refusal of its text, so that work on a text can be kept whatever its file is called."""
    try:
        yield
    except Refused as refusal:
        raise Refused(*(problem._replace(file=file) for problem in refusal.problems)) from None
