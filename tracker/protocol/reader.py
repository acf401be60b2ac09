"""Reads YAML 1.2 into a `Document`, led by the schema: where text is expected, `no` and `017` stay as written."""

import re
from functools import cache, lru_cache
from typing import Any

import msgspec
from msgspec import inspect as kinds
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.scanner import Scanner
from ruamel.yaml.tokens import Token

from tracker.errors import Problem, Refused, quoted, suggestion
from tracker.protocol import repeats
from tracker.protocol.faults import Faults, Path, about_file
from tracker.protocol.repeats import Bindings
from tracker.protocol.schema import Document
from tracker.protocol.usual_tasks import with_usual_tasks

MOST_CHARACTERS = 2_000_000
MOST_ENTRIES = 200_000
MOST_EXPANDED_CHARACTERS = 10_000_000
DEEPEST = 30

_BAD = object()
_NULLS = ("", "~", "null", "Null", "NULL")
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}
_INTEGER = re.compile(r"[-+]?(0|[1-9]\d{0,17})", re.ASCII)
_DECIMAL = re.compile(r"[-+]?\d{0,18}\.\d{1,18}", re.ASCII)
_ANY = kinds.AnyType()
_SHAPES: dict[type, tuple[type, ...]] = {
    MappingNode: (kinds.StructType, kinds.DictType),
    SequenceNode: (kinds.ListType,),
}
_DESCRIPTIONS: dict[type, str] = {
    kinds.StructType: "keys with values",
    kinds.DictType: "keys with values",
    kinds.ListType: "a list",
    kinds.StrType: "text",
    kinds.BoolType: "true or false",
    kinds.IntType: "a whole number",
    kinds.FloatType: "a number",
    kinds.LiteralType: "a word",
}


class _ShallowScanner(Scanner):
    """Stops at brackets nested too deep, which the library takes quadratic time over."""

    def fetch_flow_collection_start(self, TokenClass: type[Token], to_push: str) -> None:
        if self.flow_level > DEEPEST:
            raise RecursionError
        super().fetch_flow_collection_start(TokenClass, to_push)


def compose(text: str, file: str | None) -> MappingNode:
    """The file as YAML nodes, which know their place in it."""
    with about_file(file):
        return _composed(text)


@lru_cache(maxsize=8)  # Parsing is most of the cost of loading, and `--set` and `amend` read one text again.
def _composed(text: str) -> MappingNode:
    if len(text) > MOST_CHARACTERS:
        raise Refused(Problem(f"is over the limit of {MOST_CHARACTERS:,} characters for a protocol"))
    yaml = YAML(typ="safe", pure=True)
    yaml.Scanner = _ShallowScanner
    try:
        root = yaml.compose(text)
    except MarkedYAMLError as error:
        began = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise Refused(Problem(f"is not valid YAML: {error.problem}{began}{_mend(error)}", line=line)) from None
    except (YAMLError, ValueError, AssertionError) as error:
        raise Refused(Problem(f"is not valid YAML: {str(error).splitlines()[0]}")) from None
    except RecursionError:
        cause = f"is nested deeper than the limit of {DEEPEST} levels"
        raise Refused(Problem(cause, line=yaml.reader.line + 1)) from None
    if not isinstance(root, MappingNode):
        raise Refused(Problem("is not a protocol, which starts with a line such as `study: my-study`", line=1))
    return root


def _mend(error: MarkedYAMLError) -> str:
    problem = error.problem or ""
    if "'\\t'" in problem:
        return "; indent with spaces, not tabs"
    if "mapping values" in problem or "expected <block end>" in problem:
        return "; check the indentation, and put quotes round text that holds `: ` or starts with `{` or `[`"
    return ""


@cache
def _kind_of(annotation: type) -> kinds.Type:
    return kinds.type_info(annotation)


def read_document(text: str, faults: Faults) -> Document:
    """The document without its faulty parts, which are added to `faults`, and with its usual tasks written out."""
    reader = _Reader(faults)
    root = compose(text, faults.file)
    schema = _kind_of(Document)
    assert isinstance(schema, kinds.StructType)
    # Lists and tables come first, as `repeat` may name them from anywhere.
    for key, node in root.value:
        if key.value in reader.collections:
            kind = next(field.type for field in schema.fields if field.name == key.value)
            found = reader.read(node, kind, (key.value,), {})
            reader.collections[key.value] = found if isinstance(found, dict) else {}
    data = reader.read(root, schema, (), {})
    if data is _BAD:
        raise faults.refusal()
    return with_usual_tasks(msgspec.convert(data, Document), faults)


class _Reader:
    def __init__(self, faults: Faults) -> None:
        self.faults = faults
        self.collections: dict[str, dict[str, Any]] = {"lists": {}, "tables": {}}
        self.entries = 0
        self.characters = 0

    def read(self, node: Node, kind: kinds.Type, path: Path, bound: Bindings) -> Any:
        """A plain value of the shape that `kind` describes, or `_BAD`."""
        self.faults.lines.setdefault(path, node.start_mark.line + 1)
        self._count(path)
        options = kind.types if isinstance(kind, kinds.UnionType) else (kind,)
        if isinstance(node, ScalarNode):
            return self._scalar(node, options, path, bound)
        fit = next((o for o in options if isinstance(o, (*_SHAPES[type(node)], kinds.AnyType))), None)
        if fit is None:
            return self._misfit(path, options, "; put quotes round text that starts with [ or {, or holds a colon")
        if isinstance(node, SequenceNode):
            return self._list(node, getattr(fit, "item_type", _ANY), path, bound)
        if isinstance(fit, kinds.StructType):
            return self._struct(node, fit, path, bound)
        return self._mapping(node, getattr(fit, "value_type", _ANY), path, bound)

    def _count(self, path: Path) -> None:
        self.entries += 1
        if len(path) > DEEPEST:
            self.faults.add(path, f"is nested deeper than the limit of {DEEPEST} levels")
        elif self.entries > MOST_ENTRIES or self.characters > MOST_EXPANDED_CHARACTERS:
            limits = f"{MOST_ENTRIES:,} entries or {MOST_EXPANDED_CHARACTERS:,} characters"
            self.faults.add(path, f"grows past the limit of {limits} once its aliases and repeats are written out")
        else:
            return
        raise self.faults.refusal()

    def _text(self, node: Node, bound: Bindings) -> str:
        text = repeats.fill(str(node.value), bound)
        self.characters += len(text)
        return text

    def _scalar(self, node: Node, options: tuple[kinds.Type, ...], path: Path, bound: Bindings) -> object:
        text, types = self._text(node, bound), {type(option) for option in options}
        bare = not getattr(node, "style", None)
        if kinds.AnyType in types or {kinds.StrType, kinds.IntType} <= types:
            return _resolved(text) if bare else text
        if bare and text in _NULLS:
            return self._blank(node, options, path)
        if kinds.StrType in types:
            return text
        if kinds.BoolType in types and text.lower() in _BOOLEANS:
            return _BOOLEANS[text.lower()]
        if types & {kinds.IntType, kinds.FloatType} and _INTEGER.fullmatch(text):
            return int(text)
        if kinds.FloatType in types and _DECIMAL.fullmatch(text):
            return float(text)
        words = [str(word) for option in options if isinstance(option, kinds.LiteralType) for word in option.values]
        if text in words:
            return text
        return self._misfit(path, options, f", not {quoted(text)}{suggestion(text, words)}")

    def _blank(self, node: Node, options: tuple[kinds.Type, ...], path: Path) -> object:
        if any(isinstance(option, kinds.NoneType) for option in options):
            return None
        if isinstance(options[0], kinds.StructType | kinds.DictType):
            return self.read(MappingNode("", [], node.start_mark), options[0], path, {})
        return self._misfit(path, options, ", but is empty")

    def _misfit(self, path: Path, options: tuple[kinds.Type, ...], more: str) -> object:
        wanted = dict.fromkeys(_DESCRIPTIONS[type(option)] for option in options if type(option) in _DESCRIPTIONS)
        self.faults.add(path, f"needs {' or '.join(wanted)}{more}")
        return _BAD

    def _list(self, node: Node, kind: kinds.Type, path: Path, bound: Bindings) -> list[object]:
        items: list[object] = []
        for item in node.value:
            for each in self._repeats(item, kind, path, bound):
                self.faults.lines[*path, len(items)] = item.start_mark.line + 1
                value = self.read(item, kind, (*path, len(items)), each)
                if value is not _BAD:
                    items.append(value)
        return items

    def _mapping(self, node: Node, kind: kinds.Type, path: Path, bound: Bindings) -> dict[str, object]:
        entries: dict[str, object] = {}
        for key, item in node.value:
            for each in self._repeats(item, kind, path, bound):
                name = self._key(key, entries, path, each)
                if name is not None:
                    entries[name] = self.read(item, kind, (*path, name), each)
        return {name: value for name, value in entries.items() if value is not _BAD}

    def _struct(self, node: Node, kind: kinds.StructType, path: Path, bound: Bindings) -> object:
        fields = {field.encode_name: field for field in kind.fields}
        entries: dict[str, object] = {}
        for key, item in node.value:
            name = self._key(key, entries, path, {})
            if name is not None and name not in fields:
                self.faults.add((*path, name), f"is not a key here{suggestion(name, fields)}")
            elif name is not None and name != "repeat":
                entries[name] = self.read(item, fields[name].type, (*path, name), bound)
        required = [name for name, field in fields.items() if field.required]
        for name in required:
            if name not in entries:
                self.faults.add(path, f"needs the key `{name}`")
        good = {name: value for name, value in entries.items() if value is not _BAD}
        return good if all(name in good for name in required) else _BAD

    def _key(self, key: Node, seen: dict[str, object], path: Path, bound: Bindings) -> str | None:
        name = self._text(key, bound) if isinstance(key, ScalarNode) else ""
        self.faults.lines[*path, name] = key.start_mark.line + 1
        if name and name not in seen and key.tag != "tag:yaml.org,2002:merge":
            return name
        self._count(path)
        causes = {"": "has a key that is not plain text", "<<": "is no part of YAML 1.2; write the keys out"}
        self.faults.add((*path, name), causes.get(name, "is given twice"))
        return None

    def _repeats(self, node: Node, kind: kinds.Type, path: Path, bound: Bindings) -> list[Bindings]:
        """One set of bindings for each copy of an entry: just `bound`, unless it has `repeat`."""
        options = kind.types if isinstance(kind, kinds.UnionType) else (kind,)
        if not isinstance(node, MappingNode) or not any(isinstance(o, kinds.StructType) for o in options):
            return [bound]
        repeat = next((item for key, item in node.value if key.value == "repeat"), None)
        if repeat is None:
            return [bound]
        place = (*path, "repeat")
        self.faults.lines[place] = repeat.start_mark.line + 1
        variables = self.read(repeat, _kind_of(dict[str, str | list[str]]), place, bound)
        try:
            return [] if variables is _BAD else repeats.expand(variables, bound, **self.collections)
        except ValueError as error:
            self.faults.add(place, str(error))
            return []


def _resolved(text: str) -> str | float | None:
    """An unquoted scalar where the schema takes any value."""
    if text in _NULLS:
        return None
    if text in ("true", "false"):
        return text == "true"
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) else text
