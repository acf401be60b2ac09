"""Finds rules that need their own result."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from tracker.protocol.faults import Faults, Path
from tracker.protocol.model import Protocol
from tracker.protocol.rules import Rule
from tracker.protocol.syntax import called, literal


def find_cycle(protocol: Protocol, rules: list[Rule], faults: Faults) -> None:
    """Sees what is named outright. A cycle through a loop's variable shows when the protocol is first tried."""
    needs: dict[str, set[str]] = defaultdict(set)
    places: dict[str, Path] = {}
    for name, eligibility in protocol.eligibility.items():
        if eligibility.value is None:
            needs[name].add(f"the reasons of {name}")
    for code in protocol.visits:
        for end in ("opens", "closes"):
            needs[f"{code}.{end}"].add(f"{code}.target")
    for rule in rules:
        if node := _node(rule.place.path):
            places.setdefault(node, rule.place.path)
            needs[node].update(_needs(rule))
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        place = next(places[node] for node in cycle if node in places)
        faults.add(place, f"is part of a cycle: {' needs '.join(cycle)}")


def _node(path: Path) -> str | None:
    match path:
        case ("values" | "derived", str(name), *_):
            return name.partition("(")[0] + "()" * ("(" in name)
        case ("eligibility", str(name), "value"):
            return name
        case ("eligibility", name, "reasons", _, "when" | "for_each"):
            return f"the reasons of {name}"
        case ("visits", code, "target" | "opens" | "closes" | "applies" as key):
            return f"{code}.{key}"
        case ("forms", code, "values" | "scores", name) | ("forms", code, "values" | "scores", name, "value"):
            return f"{name} of {code}"
    return None


def _needs(rule: Rule) -> Iterator[str]:
    for kind, name in rule.uses:
        yield {"name": name, "function": f"{name}()", "answer": f"{name} of {rule.place.path[1]}"}[kind]
    for node in (node for tree in rule.trees for node in ast.walk(tree)):
        if isinstance(node, ast.Call) and called(node) == "reasons":
            yield f"the reasons of {literal(node.args[0])}"
        elif isinstance(node, ast.Call) and called(node) == "as_of":
            yield str(literal(node.args[0]))
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Call) and called(node.value) == "visit":
            yield f"{literal(node.value.args[0])}.{node.attr}"
