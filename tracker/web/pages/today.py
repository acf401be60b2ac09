"""The day's lists: calls, those who wait, appointments and desk tasks; and finding anyone."""

import re
from collections.abc import Callable

from fastapi import APIRouter, Response

from tracker.application import queries
from tracker.application.audit import backup_schedule, safety_corrections
from tracker.application.intake import sync_state
from tracker.application.workbench import worklists
from tracker.application.workbench.worklists import Filters
from tracker.errors import Refused
from tracker.web.authorisation import Reader
from tracker.web.page import Context, Page
from tracker.web.responses import url

router = APIRouter()
MOST_FOUND = 50
_IN_URL = ("site", "kind", "overdue", "held", "mine", "on", "known_at")


@router.get("/")
def today(page: Reader) -> Response:
    return _list(page, "today.html", _calls)


@router.post("/")
def search_today(page: Reader) -> Response:
    """A name must stay out of the URL. The other filters go there, to be reloaded and bookmarked."""
    return _list(page, "today.html", _calls) if page.text("text") else page.redirect(url(**_query(page)))


@router.get("/waiting")
def waiting(page: Reader) -> Response:
    return _list(page, "waiting.html", _waiting)


@router.get("/appointments")
def appointments(page: Reader) -> Response:
    return _list(page, "appointments.html", _appointments)


@router.get("/tasks")
def desk_tasks(page: Reader) -> Response:
    return _list(page, "tasks.html", _desk)


@router.get("/find")
def search_form(page: Reader) -> Response:
    return page.render("find.html", found=None)


@router.post("/find")
def find(page: Reader) -> Response:
    try:
        found = queries.find(page.tracker, page.text("text"), limit=MOST_FOUND + 1)
    except Refused as refused:
        return page.render("find.html", refused, found=None)
    return page.render("find.html", found=found, most=MOST_FOUND)


def _list(page: Page, template: str, content: Callable[[Page], Context], **choices: object) -> Response:
    """A filter that is refused shows no list, which might be taken for the one that was asked for."""
    context = {"sites": worklists.sites(page.tracker), "query": _query(page), **choices}
    try:
        return page.render(template, None, **context, **content(page))
    except Refused as refused:
        return page.render(template, refused, **context, list=None, kinds=[])


def _query(page: Page) -> dict[str, str]:
    return {name: page.text(name) for name in _IN_URL if page.text(name)}


def _site(page: Page) -> str | None:
    return page.text("site") or None


def _mine(page: Page) -> str | None:
    return page.account.name if page.text("mine") else None


def page_number(page: Page) -> int:
    return int(page.text("page")) if re.fullmatch(r"[0-9]{1,6}", page.text("page")) else 1


def _calls(page: Page) -> Context:
    overdue, held, text = bool(page.text("overdue")), bool(page.text("held")), page.form and page.text("text")
    filters = Filters(_site(page), page.text("kind") or None, overdue, held, text or None, _mine(page))
    calls, alerts, adrift = worklists.agenda(page.tracker, page.clocks, filters, page_number(page))
    return {
        "list": calls,
        "filtered": filters._replace(assignee=None) != worklists.UNFILTERED,
        "done": worklists.calls_done(page.tracker, filters.site, filters.assignee) if calls.live else None,
        "has_nobody": not calls.rows and worklists.has_nobody(page.tracker),
        "alerts": alerts,
        "adrift": adrift,
        "outstanding": safety_corrections.outstanding(page.tracker) if page.account.role == "admin" else None,
        "pulls": sync_state.freshness(page.tracker) if calls.live else None,
        "backups": backup_schedule.standing(page.tracker) if page.account.may("administer") else None,
        "held": worklists.held(page.tracker) if calls.live else {},
        "kinds": worklists.kinds(page.tracker, calls.protocol, phone=True),
    }


def _waiting(page: Page) -> Context:
    return {"list": worklists.waiting(page.tracker, page.clocks, _site(page), page_number(page))}


def _appointments(page: Page) -> Context:
    listing = queries.appointments(page.tracker, page.clocks, _site(page))
    return {"list": listing, "live": worklists.is_now(page.tracker, page.clocks)}


def _desk(page: Page) -> Context:
    filters = Filters(_site(page), page.text("kind") or None, assignee=_mine(page))
    tasks = worklists.at_the_desk(page.tracker, page.clocks, filters, page_number(page))
    return {"list": tasks, "kinds": worklists.kinds(page.tracker, tasks.protocol, phone=False)}
