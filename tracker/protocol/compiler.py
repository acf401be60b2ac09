"""Turns a parsed expression into a Python function.

Only the node types with a method here are accepted. The code that comes out holds no attribute access and no
built-in of Python's: `a.b` becomes a look-up in a record, and a call goes to a function that we list.
"""

import ast
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType

from tracker.dates import Span
from tracker.errors import quoted, suggestion
from tracker.protocol import operators, syntax
from tracker.protocol.faults import RuleError
from tracker.protocol.functions import FUNCTIONS, words
from tracker.protocol.vocabulary import CONSTANTS, LOOKUPS, RuleValue

_SHORT_CIRCUITS = ("any", "all", "first")
_PARTS_OF_TIME = ("minute", "hour", "day", "week", "weekday", "month", "year", "total_second")
_RUNTIME = {
    "__builtins__": {},
    "as_name": operators.as_name,
    "record_for": operators.record_for,
    "chain": operators.chain,
    "pick": operators.pick,
    "words": words,
    **operators.OPERATORS,
    **{f"f_{name}": function for name, (function, _, _) in FUNCTIONS.items()},
}


def naming(function: str, count: int) -> dict[int, str]:
    """The arguments of a function that name something, by their places, each with what it names."""
    if function == "items":
        return {1: "group"}
    what = LOOKUPS[function][2] if function in LOOKUPS else None
    if what is None:
        return {}
    if function == "events":
        return dict.fromkeys(range(count), what)
    return {0: what, 1: "visit"} if what == "form" and count > 1 else {0: what}


@dataclass
class Names:
    """What the expressions of one protocol may refer to."""

    constants: dict[str, RuleValue] = field(default_factory=dict)
    scope: set[str] = field(default_factory=set)
    functions: dict[str, int] = field(default_factory=dict)
    properties: set[str] = field(default_factory=set)
    ways: dict[str, str] = field(default_factory=dict)
    """For words of the protocol that are no names, how a rule reaches what they stand for."""


class Compiler:
    """Compiles one rule. `answers` are the names that it reads from its own form, the variable `this`."""

    def __init__(self, names: Names, variables: Sequence[str], answers: Collection[str]) -> None:
        self.names = names
        self.parameters = variables
        self.variables = list(variables)
        self.answers = answers
        self.globals: dict[str, object] = dict(_RUNTIME)
        self.uses: set[tuple[str, str]] = set()
        """What the rule reads, each as its kind and its name."""

    def function(self, body: str) -> Callable[..., RuleValue]:
        parameters = "".join(f", v_{name}" for name in self.parameters)
        try:
            return eval(_bytecode(f"lambda s{parameters}: {body}"), self.globals)  # type: ignore[no-any-return]
        except (SyntaxError, RecursionError, MemoryError):
            raise RuleError("is too intricate, or uses one variable twice") from None

    def code(self, node: ast.expr) -> str:
        method: Callable[[ast.expr], str] | None = getattr(self, f"_{type(node).__name__}", None)
        if method is None:
            raise RuleError(f"`{ast.unparse(node)}` is not allowed in an expression")
        return method(node)

    def text(self, parts: list[str | ast.expr]) -> str:
        pieces = (repr(part) if isinstance(part, str) else f"words({self.code(part)})" for part in parts)
        return f"''.join([{', '.join(pieces)}])"

    def constant(self, value: object) -> str:
        name = f"c{len(self.globals)}"
        self.globals[name] = value
        return name

    def _Constant(self, node: ast.Constant) -> str:
        value = node.value
        if isinstance(value, int | float) and abs(value) > operators.LARGEST_NUMBER:
            raise RuleError(f"a number is over the limit of {operators.LARGEST_NUMBER:g}")
        if isinstance(value, str) and syntax.UNSTORABLE.search(value):
            raise RuleError(f"{quoted(value)} holds a character that is not text")
        if value is None or isinstance(value, str | int | float):
            return repr(value)
        raise RuleError(f"`{ast.unparse(node)}` is not allowed in an expression")

    def _Name(self, node: ast.Name) -> str:
        name = node.id
        if name in self.variables:
            return f"v_{name}"
        if name in CONSTANTS:
            return repr(CONSTANTS[name])
        if name in self.answers:
            self.uses.add(("answer", name))
            return f"v_this[{name!r}]"
        if name in self.names.constants:
            return self.constant(self.names.constants[name])
        if name in self.names.scope:
            self.uses.add(("name", name))
            return f"s[{name!r}]"
        raise RuleError(f"`{name}` is not a known name{self._hint(name)}")

    def _hint(self, name: str) -> str:
        if name in self.names.ways:
            return f"; {self.names.ways[name]}"
        known = [*self.variables, *self.answers, *self.names.constants, *self.names.scope, *CONSTANTS]
        return suggestion(name, known) or "; text needs quotes"

    def _Attribute(self, node: ast.Attribute) -> str:
        if node.attr.startswith("_"):
            raise RuleError(f"`.{node.attr}` is not allowed: a name cannot start with _")
        if node.attr not in self.names.properties:
            hint = suggestion(node.attr, self.names.properties)
            if node.attr.removesuffix("s") in _PARTS_OF_TIME:
                hint = f"; a date or a span has none, so {operators.COUNT_DAYS}, or use age() or weekday()"
            raise RuleError(f"`.{node.attr}` is not a known property{hint}")
        return f"record_for({self.code(node.value)}, {node.attr!r})[{node.attr!r}]"

    def _Subscript(self, node: ast.Subscript) -> str:
        return f"pick({self.code(node.value)}, {self.code(node.slice)})"

    def _List(self, node: ast.List | ast.Tuple) -> str:
        return f"[{', '.join(map(self.code, node.elts))}]"

    def _Tuple(self, node: ast.Tuple) -> str:
        if not node.elts:
            raise RuleError("the expression is empty")
        return self._List(node)

    def _BoolOp(self, node: ast.BoolOp) -> str:
        return f"({(' and ' if isinstance(node.op, ast.And) else ' or ').join(map(self.code, node.values))})"

    def _UnaryOp(self, node: ast.UnaryOp) -> str:
        if isinstance(node.op, ast.Not):
            return f"(not {self.code(node.operand)})"
        if isinstance(node.op, ast.USub):
            return f"Mult(-1, {self.code(node.operand)})"
        raise RuleError(f"the operator in `{ast.unparse(node)}` is not allowed")

    def _IfExp(self, node: ast.IfExp) -> str:
        return f"({self.code(node.body)} if {self.code(node.test)} else {self.code(node.orelse)})"

    def _BinOp(self, node: ast.BinOp) -> str:
        return f"{self._operator(node.op, node)}({self.code(node.left)}, {self.code(node.right)})"

    def _Compare(self, node: ast.Compare) -> str:
        left = self.code(node.left)
        pairs = zip(node.ops, node.comparators, strict=True)
        steps = [(self._operator(op, node), self.code(right)) for op, right in pairs]
        if len(steps) > 1:
            return f"chain({left}, {', '.join(f'({op}, {right})' for op, right in steps)})"
        op, right = steps[0]
        if op in ("Eq", "NotEq"):
            return f"({left} {'==' if op == 'Eq' else '!='} {right})"
        if op in ("In", "NotIn") and isinstance(node.comparators[0], ast.List | ast.Tuple):
            return f"({left} {'in' if op == 'In' else 'not in'} {right})"
        return f"{op}({left}, {right})"

    def _operator(self, op: ast.AST, node: ast.expr) -> str:
        name = type(op).__name__
        if name not in operators.OPERATORS:
            hint = "; use == or !=" if isinstance(op, ast.Is | ast.IsNot) else ""
            raise RuleError(f"the operator in `{ast.unparse(node)}` is not allowed{hint}")
        return name

    def _ListComp(self, node: ast.ListComp | ast.GeneratorExp) -> str:
        return f"[{self._loop(node)}]"

    _GeneratorExp = _ListComp

    def _loop(self, node: ast.ListComp | ast.GeneratorExp) -> str:
        outer, clauses = list(self.variables), []
        for loop in node.generators:
            if not isinstance(loop.target, ast.Name) or loop.is_async or loop.target.id.startswith("_"):
                raise RuleError("`for` takes one plain name")
            clauses.append(f"for v_{loop.target.id} in s.each({self.code(loop.iter)})")
            self.variables.append(loop.target.id)
            clauses += (f"if {self.code(test)}" for test in loop.ifs)
        element = self.code(node.elt)
        self.variables = outer
        return f"{element} {' '.join(clauses)}"

    def _Call(self, node: ast.Call) -> str:
        if not isinstance(node.func, ast.Name) or node.keywords:
            raise RuleError(f"`{ast.unparse(node)}` is not allowed: call a function by its name, with plain arguments")
        name = node.func.id
        if name == syntax.SPAN:
            return self.constant(Span.of(*map(ast.literal_eval, node.args)))
        if name in self.names.functions:
            self.uses.add(("function", name))
            count = self.names.functions[name]
            return f"s.call({name!r}, {self._arguments(name, node, count, count)})"
        if name in LOOKUPS:
            return f"s.{name}_of({self._arguments(name, node, *LOOKUPS[name][:2])})"
        if name in FUNCTIONS:
            return f"f_{name}({self._arguments(name, node, *FUNCTIONS[name][1:])})"
        known = [*self.names.functions, *LOOKUPS, *FUNCTIONS]
        raise RuleError(f"`{name}` is not a known function{suggestion(name, known)}")

    def _arguments(self, name: str, node: ast.Call, fewest: int, most: int) -> str:
        if not fewest <= len(node.args) <= most:
            takes = fewest if fewest == most else f"{fewest} to {most}"
            raise RuleError(f"`{name}` takes {takes} argument{'s' * (most != 1)}, not {len(node.args)}")
        if name in _SHORT_CIRCUITS and isinstance(node.args[0], ast.GeneratorExp):
            return self._loop(node.args[0])
        named = {} if name in self.names.functions else naming(name, len(node.args))
        return ", ".join(
            self._name_argument(name, named[n], each) if n in named else self.code(each)
            for n, each in enumerate(node.args)
        )

    def _name_argument(self, function: str, what: str, node: ast.expr) -> str:
        try:
            code = self.code(node)
        except RuleError:
            if isinstance(node, ast.Name):
                hint = suggestion(node.id, self.variables) or f"; {operators.needs_quotes(function, what, node.id)}"
                if node.id == "visit":
                    hint = self._hint(node.id)
                raise RuleError(f"`{node.id}` is not a known name{hint}") from None
            raise
        if what == "visit" or isinstance(node, ast.Constant):
            return code  # A visit may be given as itself.
        return f"as_name({code}, {function!r}, {what!r})"


@lru_cache(maxsize=8192)  # The versions of a protocol have most of their rules in common.
def _bytecode(source: str) -> CodeType:
    return compile(source, "<string>", "eval")
