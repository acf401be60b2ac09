"""A JSON Schema for editors: the models in `schema`, widened to the spellings that `reader` takes."""

from typing import Any

from msgspec import inspect as kinds

from tracker.protocol.editor_help import KEYS
from tracker.protocol.schema import Document

Schema = dict[str, Any]

# An editor sees the file before `repeat` has filled it in.
_PLACEHOLDER = {"type": "string", "pattern": r"<[^<>\s]+>"}
_BOOLEAN_WORD = "^([Tt][Rr][Uu][Ee]|[Ff][Aa][Ll][Ss][Ee]|[Yy][Ee][Ss]|[Nn][Oo])$"
_SCALARS: dict[type, list[Schema]] = {
    # Where text is expected, the reader keeps `17` and `true` as they are written.
    kinds.StrType: [{"type": ["string", "number", "boolean"]}],
    kinds.BoolType: [{"type": ["boolean"]}, {"type": "string", "pattern": _BOOLEAN_WORD}, _PLACEHOLDER],
    kinds.IntType: [{"type": ["integer"]}, {"type": "string", "pattern": "^[-+]?[0-9]+$"}, _PLACEHOLDER],
    kinds.FloatType: [{"type": ["number"]}, {"type": "string", "pattern": r"^[-+]?[0-9]*\.?[0-9]+$"}, _PLACEHOLDER],
    kinds.NoneType: [{"type": ["null"]}],
    kinds.AnyType: [{}],
}


def editor_schema() -> Schema:
    """In draft 7, which editors know best."""
    document = kinds.type_info(Document)
    assert isinstance(document, kinds.StructType)
    definitions: Schema = {}
    root = _struct(document, definitions)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "participant-tracker protocol",
        **root,
        "definitions": dict(sorted(definitions.items())),
    }


def _struct(kind: kinds.StructType, definitions: Schema) -> Schema:
    properties = {}
    for field in kind.fields:
        described = {"description": _description(kind.cls, field.encode_name)}
        default = {"default": field.default} if isinstance(field.default, str | bool) else {}
        properties[field.encode_name] = described | default | _value(field.type, definitions)
    required = [field.encode_name for field in kind.fields if field.required]
    return {
        "description": kind.cls.__doc__,
        "type": "object",
        "properties": properties,
        **({"required": required} if required else {}),
        "additionalProperties": False,
    }


def _description(model: type, key: str) -> str:
    """A model has the help of those that it extends."""
    return next((KEYS[base][key] for base in model.__mro__ if key in KEYS.get(base, {})), "")


def _value(kind: kinds.Type, definitions: Schema) -> Schema:
    options = kind.types if isinstance(kind, kinds.UnionType) else (kind,)
    if _may_be_blank(options[0]):
        options = (*options, kinds.NoneType())
    shapes = _joined([shape for option in options for shape in _shapes(option, definitions)])
    # Draft 7 ignores a description that stands beside `$ref`.
    return shapes[0] if len(shapes) == 1 and "$ref" not in shapes[0] else {"anyOf": shapes}


def _joined(shapes: list[Schema]) -> list[Schema]:
    """Shapes of different types become one where they can, so that an editor names the key at fault."""
    joined: Schema = {"type": []}
    apart = []
    for shape in shapes:
        if "type" in shape and "pattern" not in shape:
            joined |= shape | {"type": list(dict.fromkeys(joined["type"] + shape["type"]))}
        else:
            apart.append(shape)
    return [*apart, joined] if joined["type"] else apart


def _may_be_blank(kind: kinds.Type) -> bool:
    """The reader takes a key with nothing after it as having no keys of its own."""
    if isinstance(kind, kinds.StructType):
        return not any(field.required for field in kind.fields)
    return isinstance(kind, kinds.DictType)


def _shapes(kind: kinds.Type, definitions: Schema) -> list[Schema]:
    if isinstance(kind, kinds.StructType):
        name = kind.cls.__name__
        if name not in definitions:
            definitions[name] = {}  # A model may hold itself.
            definitions[name] = _struct(kind, definitions)
        return [{"$ref": f"#/definitions/{name}"}]
    if isinstance(kind, kinds.DictType):
        return [{"type": ["object"], "additionalProperties": _value(kind.value_type, definitions)}]
    if isinstance(kind, kinds.ListType):
        return [{"type": ["array"], "items": _value(kind.item_type, definitions)}]
    if isinstance(kind, kinds.LiteralType):
        return [{"enum": sorted(kind.values, key=str)}, _PLACEHOLDER]
    return _SCALARS[type(kind)]
