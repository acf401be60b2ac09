"""Walks every route as every role, another site, a masked account and nobody. The table is in routes.py."""

import csv
import html
import io
import json
import re

import pytest
from icalendar import Calendar
from starlette.routing import Mount

from tests.web.routes import ANYONE, ROUTES, SIGNED
from tests.web.trial import ARMS, ID, IDENTIFIERS, NAME, Trial, is_api

ASKS = [
    pytest.param(route, allowed, ask, id=f"{route} {number}")
    for route, (allowed, *asks) in ROUTES.items()
    for number, ask in enumerate(asks, 1)
]


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    """The trial; its twin, with the participant in the other arm; and one that never had them."""
    made = [Trial(tmp_path_factory.mktemp("trial"), arm) for arm in ("low_dose", "placebo")]
    made.append(Trial(tmp_path_factory.mktemp("trial"), None, made[0].reminder))
    yield made
    for trial in made:
        trial.close()


def served(routes):
    for route in routes:
        if isinstance(route, Mount):
            yield f"GET {route.path}/{{path}}"
        elif included := getattr(route, "original_router", None):
            yield from served(included.routes)
        else:
            yield from (f"{method} {route.path_format}" for method in route.methods - {"HEAD"})


def test_the_table_lists_every_route(trials):
    assert sorted(served(trials[0].site.app.routes)) == sorted([*ROUTES, *SIGNED])
    assert all(asks for _, *asks in ROUTES.values())


@pytest.mark.parametrize(("route", "allowed", "ask"), ASKS)
@pytest.mark.slow
def test_a_route_gives_each_their_due(trials, route, allowed, ask):
    trial, twin, without = trials
    answers = {who: trial.send(who, route, ask) for who in sorted(ANYONE)}
    for who, answer in answers.items():
        if who in allowed:
            check_allowed(who, route, ask, answer)
        else:
            check_refused(who, route, answer)
        check_text_stays_text(answer)
    assert not answers["auditor"].changed or route == "POST /password"
    assert not ask.names or NAME in shown(answers["admin"].landing)
    check_other_site(route, ask, answers["elsewhere"], without.send("elsewhere", route, ask))
    assert not ARMS.findall(answers["masked"].text)
    assert answers["masked"].gist == twin.send("masked", route, ask).gist
    check_forgeries(trial, route, ask)


def test_the_walk_has_secrets_to_find(trials):
    for route in ("GET /", "GET /tasks", "GET /participants/{id}", "GET /api/participants/{id}/history"):
        told, twin = (trial.send("admin", route, ROUTES[route][1]) for trial in trials[:2])
        assert ARMS.search(told.text) and IDENTIFIERS.search(told.text) and ID in told.text
        assert told.gist != twin.gist


def check_allowed(who, route, ask, answer):
    elsewhere = ask.elsewhere or (404 if re.search(r"\{(id|participant)\}", route) else None)
    status = {"elsewhere": elsewhere, "masked": ask.masked}.get(who) or ask.status
    assert answer.status == status, (who, re.findall(r"(?s)<main.*", answer.text) or answer.text)
    assert answer.landing.status_code == (200 if status == 303 else status), who
    assert bool(answer.changed) == (ask.writes and status < 400), (who, answer.changed)


def check_refused(who, route, answer):
    assert answer.status == (403 if who != "nobody" else 401 if is_api(route) else 303), who
    assert answer.status != 303 or answer.landing.url.path == "/login"
    assert not answer.changed, who
    assert not IDENTIFIERS.findall(answer.text) and not ARMS.findall(answer.text), who


def check_other_site(route, ask, answer, had_they_never_enrolled):
    assert not IDENTIFIERS.findall(answer.text) or "Quill" in repr(ask.form)
    assert ID not in answer.text or "{" in route or ID in repr(ask)
    assert answer.gist == had_they_never_enrolled.gist


def check_forgeries(trial, route, ask):
    """What another site's page could make an admin's browser send."""
    if is_api(route):
        forged = [trial.send("admin", route, ask, client=trial.clients["admin"][0])]
    else:
        tokens = () if route.startswith("GET") else ({}, {"csrf": trial.logins["auditor"][0]})
        forged = [trial.send("admin", route, ask, csrf=token) for token in tokens]
    for answer in forged:
        assert (answer.status, answer.changed) == (401 if is_api(route) else 403, set())


def check_text_stays_text(answer):
    """Wherever the name begins, it is whole: neither markup, nor run as a template, nor escaped twice."""
    for response in (answer.response, answer.landing):
        kind = response.headers.get("content-type", "")
        if kind.startswith("text/html"):
            assert not re.search(r"""<b id|"q"|'r'""", response.text)
        elif kind == "application/json" and isinstance(data := response.json(), dict):
            assert "<b id" not in data.get("html", "")
        if kind != "application/pdf":
            assert not re.findall(r"Quill [<&].{0,60}", shown(response).replace(NAME, ""))


def shown(response):
    kind = response.headers.get("content-type", "").partition(";")[0]
    if kind in ("application/json", "application/jsonl"):
        return response.text.replace(json.dumps(NAME)[1:-1], NAME)
    if kind == "text/csv":
        return "\n".join(cell for row in csv.reader(io.StringIO(response.text)) for cell in row)
    if kind == "text/calendar":
        return "\n".join(str(value) for part in Calendar.from_ical(response.text).walk() for value in part.values())
    return html.unescape(response.text)
