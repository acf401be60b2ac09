"""One expression of a protocol, compiled when it is first needed."""

import ast
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from traceback import walk_tb
from typing import Literal

from tracker.protocol import syntax
from tracker.protocol.compiler import Compiler, Names
from tracker.protocol.faults import Path
from tracker.protocol.schema import Conditional, Expression
from tracker.protocol.vocabulary import RuleValue

Kind = Literal["value", "condition", "text", "loop"]

_PLACE = "PLACE"


def failing_place(error: Exception) -> Path:
    """The innermost rule that was running. Read from the traceback, so that running a rule costs nothing extra."""
    frames = [frame for frame, _ in walk_tb(error.__traceback__) if _PLACE in frame.f_globals]
    if not frames:
        return ()
    # Where the stack runs out depends on its depth at the start, and a fault must read the same every time.
    frame = frames[0] if isinstance(error, RecursionError) else frames[-1]
    place: Path = frame.f_globals[_PLACE]
    return place


class Rule:
    """`run(scope, *variables)` gives its value. The variables come in the order of its place's `parameters`."""

    def __init__(self, place: "Place", source: Expression, kind: Kind) -> None:
        self.place = place
        self.source = source
        self.kind = kind

    @cached_property
    def trees(self) -> list[ast.expr]:
        """The parsed expressions: one, or one for each case or placeholder."""
        if not isinstance(self.source, str):
            return [syntax.parse(case.when or "true") for case in self.source]
        if self.kind == "text":
            return [part for part in syntax.parse_text(self.source) if not isinstance(part, str)]
        return [syntax.parse_loop(self.source) if self.kind == "loop" else syntax.parse(self.source)]

    @cached_property
    def bound(self) -> tuple[str, ...]:
        """The variables that a loop gives to the rules beside it."""
        tree = self.trees[0]
        assert isinstance(tree, ast.ListComp)
        return tuple(ast.unparse(loop.target) for loop in tree.generators)

    @cached_property
    def calls(self) -> list[tuple[str | None, RuleValue]]:
        """Each function that it calls, with the first argument where that is a word in quotes."""
        nodes = (node for tree in self.trees for node in ast.walk(tree) if isinstance(node, ast.Call))
        return [(syntax.called(node), syntax.literal(node.args[0]) if node.args else "") for node in nodes]

    @cached_property
    def compiled(self) -> tuple[Callable[..., RuleValue], set[tuple[str, str]]]:
        place = self.place
        compiler = Compiler(place.names, place.parameters, place.answers)
        if not isinstance(self.source, str):
            cases = zip(self.source, self.trees, strict=True)
            rows = [f"({compiler.code(tree)}) and [{compiler.constant(case.value)}]" for case, tree in cases]
            body = f"({' or '.join([*rows, '[None]'])})[0]"
        elif self.kind == "text":
            body = compiler.text(syntax.parse_text(self.source))
        else:
            body = compiler.code(self.trees[0])
        compiler.globals[_PLACE] = place.path
        return compiler.function(body), compiler.uses

    @cached_property
    def run(self) -> Callable[..., RuleValue]:
        return self.compiled[0]

    @property
    def uses(self) -> set[tuple[str, str]]:
        return self.compiled[1]


@dataclass(slots=True)
class Place:
    """Somewhere in a protocol, with the variables in reach there. Rules are made through it, so all are listed."""

    names: Names
    rules: list[Rule]
    path: Path = ()
    variables: tuple[str, ...] = ()
    answers: Collection[str] = ()
    loop: Rule | None = None

    @property
    def parameters(self) -> tuple[str, ...]:
        """Those in reach of its loop, then those that the loop gives, then its own."""
        if self.loop is None:
            return self.variables
        return (*self.loop.place.parameters, *self.loop.bound, *self.variables)

    def at(self, *keys: str | int) -> "Place":
        return Place(self.names, self.rules, self.path + keys, self.variables, self.answers, self.loop)

    def given(self, *variables: str) -> "Place":
        return Place(self.names, self.rules, self.path, self.variables + variables, self.answers, self.loop)

    def in_form(self, answers: Collection[str]) -> "Place":
        return Place(self.names, self.rules, self.path, ("this",), answers)

    def rule(self, key: str, source: Expression, kind: Kind = "value") -> Rule:
        rule = Rule(self.at(key), source, kind)
        self.rules.append(rule)
        return rule

    def optional(self, key: str, source: Expression | None, kind: Kind = "value") -> Rule | None:
        return None if source is None else self.rule(key, source, kind)


class Firing:
    """A `for_each` and a `when`. `place` is where the rules that share their variables are made."""

    def __init__(self, place: Place, spec: Conditional) -> None:
        self.loop = place.optional("for_each", spec.for_each, "loop")
        self.place = Place(place.names, place.rules, place.path, (), place.answers, self.loop) if self.loop else place
        self.when = self.place.optional("when", spec.when, "condition")

    def fire(self, scope: object, *given: RuleValue) -> list[tuple[RuleValue, ...]]:
        """The variables' values, for each time that the rule fires. `given` are those of its own place."""
        if self.loop is None:
            return [given] if self.when is None or self.when.run(scope, *given) else []
        bindings: list[tuple[RuleValue, ...]] = self.loop.run(scope, *given)
        if given:
            bindings = [(*given, *bound) for bound in bindings]
        if self.when is None or not bindings:
            return bindings
        return [bound for bound in bindings if self.when.run(scope, *bound)]
