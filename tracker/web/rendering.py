"""Turns results into HTML and JSON."""

import json
import secrets
from functools import cache
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tracker import words
from tracker.resources import TEMPLATES

_WORDS = ("count", "lateness", "long_day", "phone", "plain", "value", "when")


def url(*parts: str, **query: Any) -> str:
    """A path, each part of it quoted, with those of the parameters that have a value."""
    given = urlencode({key: value for key, value in query.items() if value not in (None, "")})
    return "/" + "/".join(quote(part, safe="") for part in parts) + (f"?{given}" if given else "")


@cache
def _pages() -> Environment:
    pages = Environment(
        loader=FileSystemLoader(TEMPLATES / "pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: "" if value is None else value,
    )
    pages.filters |= {name: getattr(words, name) for name in _WORDS}
    pages.globals |= {"url": url, "words": words, "random_key": lambda: secrets.token_hex(8)}
    return pages


def rendered(template: str, status: int = 200, **context: Any) -> Response:
    return HTMLResponse(_pages().get_template(template).render({"problems": (), "notices": ()} | context), status)


def as_json(data: Any, status: int = 200) -> Response:
    return Response(json.dumps(data, default=str), status, media_type="application/json")
