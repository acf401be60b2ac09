"""One call: taking it, what to know during it, and its outcome."""

from fastapi import APIRouter, Response

from tracker.application.identity import access_log
from tracker.application.workbench import calling
from tracker.application.workbench.papers import papers
from tracker.errors import Problem, Refused
from tracker.protocol.vocabulary import OUTCOMES
from tracker.web.gates import Caller, Reader
from tracker.web.page import Page
from tracker.web.rendering import url
from tracker.words import plain

router = APIRouter()


@router.post("/call-next")
def call_next(page: Caller) -> Response:
    return _on_to_the_next(page)


@router.post("/claim/{id:path}")
def claim(page: Caller, id: str) -> Response:
    try:
        calling.claim(page.tracker, id)
    except Refused as refused:
        return _show(page, id, refused)
    return page.redirect(url("call", id, **_working_on(page)))


@router.post("/release/{id:path}")
def release(page: Caller, id: str) -> Response:
    try:
        calling.release(page.tracker, id)
    except Refused as refused:
        return _show(page, id, refused)
    return page.redirect(url(**_working_on(page)), f"Released {id}.")


@router.get("/call/{id:path}")
def call(page: Reader, id: str) -> Response:
    return _show(page, id)


@router.post("/call/{id:path}")
def log_outcome(page: Caller, id: str) -> Response:
    try:
        result = page.record(id, [_attempt(page)])
    except Refused as refused:
        problems = (p._replace(field="callback_day") if p.field == "callback_at" else p for p in refused.problems)
        return _show(page, id, type(refused)(*problems))
    done = f"Logged “{plain(page.text('outcome'))}” for {id}." if result.recorded else None
    warnings, prompts = result.warnings, result.prompts
    if page.text("outcome") == "reached":
        try:
            calling.claim(page.tracker, id)  # The attempt ended the claim, but the conversation goes on.
        except Refused as refused:
            warnings = [*warnings, str(refused)]
    elif not prompts:  # A prompt is about this person, and must not be read on the next one's page.
        if page.text("go_on") and result.recorded:
            return _on_to_the_next(page, done, *warnings)
        return page.redirect(url(**_working_on(page)), done, warnings)
    return page.redirect(url("call", id, **_working_on(page)), done, warnings, prompts)


def _attempt(page: Page) -> dict[str, str]:
    outcome, day, time = page.text("outcome"), page.text("callback_day"), page.text("callback_time")
    row = {"type": "contact_attempted", "outcome": outcome, "note": page.text("note")}
    if outcome != "callback":
        if day or time:
            raise Refused(
                Problem("goes only with a callback: log that, or clear the day and time", field="callback_day")
            )
        return row
    if missing := [name for name in ("callback_day", "callback_time") if not page.text(name)]:
        raise Refused(*(Problem("is needed for a callback", field=name) for name in missing))
    return row | {"callback_at": f"{day}T{time}"}


def _working_on(page: Page) -> dict[str, str | None]:
    """The part of the list that the caller chose, which goes with them from call to call."""
    return {name: page.text(name) or None for name in ("site", "kind")}


def _on_to_the_next(page: Page, done: str | None = None, *warnings: str) -> Response:
    part = _working_on(page)
    if participant := calling.move_on(page.tracker, **part):
        return page.redirect(url("call", participant, **part), done, warnings)
    return page.redirect(url(**part), done, [*warnings, calling.why_nobody(page.tracker, **part)])


def _show(page: Page, id: str, refused: Refused | None = None) -> Response:
    sheet = calling.sheet(page.tracker, id)
    access_log.note(page.tracker, "viewed", sheet["participant"], "the call")
    context = {"papers": papers(page.tracker, id), "outcomes": OUTCOMES, "part": _working_on(page)}
    return page.render("call.html", refused, p=sheet, **context)
