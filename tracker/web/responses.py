"""Turns results into HTML and JSON."""

import json
import secrets
from functools import cache
from urllib.parse import quote, urlencode

from fastapi import Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment

from tracker.application.identity.sessions import Notice
from tracker.errors import Problem
from tracker.web import plan_menus, verdicts
from tracker.web.layouts import environment
from tracker.web.page_words import for_page, legible, problem_for_page


def url(*parts: str, **query: object) -> str:
    """A path, each part of it quoted, with those of the parameters that have a value."""
    given = urlencode({key: value for key, value in query.items() if value not in (None, "")})
    return "/" + "/".join(quote(part, safe="") for part in parts) + (f"?{given}" if given else "")


@cache
def _pages() -> Environment:
    pages = environment()
    pages.globals |= {
        "plan_menus": plan_menus,
        "url": url,
        "verdict_colours": verdicts.colours,
        "random_key": lambda: secrets.token_hex(8),
    }
    pages.filters |= {"for_page": for_page, "legible": legible}
    return pages


def rendered(template: str, status: int = 200, **context: object) -> Response:
    messages = {name: _reworded(context.get(name)) for name in ("problems", "notices", "causes")}
    return HTMLResponse(_pages().get_template(template).render(context | messages), status)


def _reworded(messages: object) -> list[object]:
    return [_in_page_words(each) for each in messages] if isinstance(messages, list | tuple) else []


def _in_page_words(message: object) -> object:
    if isinstance(message, Problem):
        return problem_for_page(message)
    if isinstance(message, Notice) and message.kind != "undo":
        return message._replace(text=for_page(message.text))
    return message


def as_json(data: object, status: int = 200) -> Response:
    return Response(json.dumps(data, default=str), status, media_type="application/json")
