"""From a protocol's text to a checked `Protocol`."""

from collections.abc import Mapping
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from tracker.protocol.faults import Faults, about_file
from tracker.protocol.model import Protocol
from tracker.protocol.reader import read_document
from tracker.protocol.settings import with_settings
from tracker.protocol.validation import Validation


class Loaded(NamedTuple):
    protocol: Protocol
    text: str
    faults: Faults
    """Empty, but knows the line of each place, for a fault that is found later."""


def load(text: str, file: str | None = None, settings: Mapping[str, str] | None = None) -> Loaded:
    """Raises `Refused` with every fault in the file."""
    with about_file(file):
        protocol, faults = _checked(text)
    if settings:
        return load(with_settings(text, protocol.document, settings), file)
    fresh = Faults(file)
    fresh.lines = faults.lines
    return Loaded(protocol, text, fresh)


@lru_cache(maxsize=8)  # An amendment's preview, and then the amendment, load the same texts several times.
def _checked(text: str) -> tuple[Protocol, Faults]:
    faults = Faults(None)
    protocol = Protocol(read_document(text, faults))
    Validation(protocol, faults).run()
    if faults:
        raise faults.refusal()
    return protocol, faults


def shipped() -> dict[str, str]:
    """The text of each protocol that comes with the product, by name."""
    found = sorted(files("tracker").joinpath("studies").iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".yaml"): file.read_text("utf-8") for file in found if file.name.endswith(".yaml")}
