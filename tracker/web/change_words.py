"""Puts a line of what an event changed, such as `task call (3m) due: ...`, in people's words."""

import re
from collections.abc import Mapping

from tracker import words
from tracker.web.labels import Labels, spelled_out
from tracker.web.page_words import with_days_spelled

_TASK = re.compile(r"task (\S+)(?: \((.*)\))?( \w+)?")
_ELIGIBILITY = re.compile(r"eligibility (\S+)( reason \S+( text)?)?")
_ENDING = re.compile(r"(.*); likewise ([\d,]+) more, through (\S+)", re.DOTALL)


class ChangeWords:
    """`names` are for what only this participant has: the visits of series, and events by their IDs."""

    def __init__(self, labels: Labels, names: Mapping[str, str]) -> None:
        self.labels = labels
        self.names = names

    def line(self, text: str) -> str:
        ending = _ENDING.fullmatch(text)
        if ending:
            return f"{self.line(ending[1])}; likewise {ending[2]} more, through {self._part(ending[3])}"
        what, _, change = text.partition(": ")
        sides = (self._side(what, side) for side in change.split(" -> "))
        return f"{self._what(what)}: " + " \N{RIGHTWARDS ARROW} ".join(sides)

    def _side(self, what: str, side: str) -> str:
        rules = self.labels.protocol.eligibility.get(what.removeprefix("eligibility "))
        label = rules.value_labels.get(side) if rules else None
        return self.labels.mask.code(label) if label else self.labels.sentence(with_days_spelled(side))

    def _what(self, what: str) -> str:
        task, eligibility = _TASK.fullmatch(what), _ELIGIBILITY.fullmatch(what)
        if task:
            about = ", ".join(map(self._part, task[2].split(", "))) if task[2] else None
            named = words.joined(self.labels.task(task[1]), about and f"({about})", by=" ")
            return words.joined(named, words.plain(task[3]), by=",")
        if eligibility:
            return self.labels.eligibility(eligibility[1]) + (", a reason" if eligibility[2] else "")
        return "Next call" if what == "recontact" else spelled_out(what)

    def _part(self, code: str) -> str:
        is_visit = self.labels.protocol.visit_rules(code) is not None
        return self.names.get(code) or (self.labels.visit(code) if is_visit else self.labels.code(code))
