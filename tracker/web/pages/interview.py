"""Any form of the protocol, with what is reported beside it."""

import re
import secrets
from typing import Any

from fastapi import APIRouter, Response
from starlette.datastructures import FormData

from tracker.application.identity import access_log
from tracker.application.workbench import booking, drafts, interviewing
from tracker.application.workbench.interviewing import Sitting
from tracker.application.workbench.previewing import preview
from tracker.errors import Forbidden, NotFound, Refused
from tracker.protocol import parts
from tracker.web.event_values import remarks
from tracker.web.gates import Caller
from tracker.web.interview_inputs import ANSWER, DETAILS, OPERATIONS, Filled, operations, outline
from tracker.web.page import Page
from tracker.web.rendering import as_json, rendered, url

router = APIRouter()
_BUTTONS = ("csrf", "do", "add", "drop", "clear")
_STATES = {
    "kept": "Draft kept. Not recorded until you save.",
    "waiting": "The database is busy; the draft will be kept when it is free.",
    "outdated": "Not kept: a newer draft was typed in another window. Reload to see it.",
    "closed": "Not kept: this form was saved or discarded in another window. Reload to start again.",
}


@router.get("/interview/{id:path}")
def show(id: str, page: Caller) -> Response:
    sitting = interviewing.sitting(page.tracker, id)
    kept = drafts.drafts(page.tracker, id)
    if not page.text("form"):
        access_log.note(page.tracker, "viewed", sitting.id, "forms")
        return page.render("forms.html", sitting=sitting, drafts=kept)
    form = sitting.form(page.text("form"))
    if restored := kept.get(form.code):
        page.form = FormData([(name, value) for name, value in restored.draft.inputs or ()])
        return _render(page, sitting, form, _STATES["kept"], restored=restored.at)
    visit = page.text("visit") or sitting.visit_for(form)
    taken = sitting.type_for(form, visit, page.account.name)
    page.form = FormData(once=secrets.token_hex(8), visit=visit, type=taken, date=str(sitting.today))
    return _render(page, sitting, form, "Nothing typed yet. A draft is kept as you go.")


@router.post("/interview/{id:path}")
def send(id: str, page: Caller) -> Response:
    sitting = interviewing.sitting(page.tracker, id)
    form, action = sitting.form(page.text("form")), page.text("do")
    if action == "discard":
        drafts.discard(page.tracker, id, form.code, page.text("once"))
        back = url("interview", sitting.id, form=form.code, visit=page.request.query_params.get("visit"))
        return page.redirect(back, "The draft is discarded.")
    inputs = _after_buttons(page)
    page.form = FormData([*inputs])
    revision = int(given) if re.fullmatch("[0-9]{1,16}", given := page.text("revision")) else 0
    outcome = drafts.keep(page.tracker, id, form.code, drafts.Draft(page.text("once"), revision, inputs))
    if action == "preview":
        live = _live(page, sitting, form)
        html = bytes(rendered("interview_results.html", page=page, **live).body).decode()
        shown = {key: live[key] for key in ("skipped", "notes", "urgent")}
        return as_json({"html": html, "draft": outcome, "state": _STATES[outcome]} | shown)
    if action == "save":
        return _save(page, sitting, form, _STATES[outcome])
    return _render(page, sitting, form, _STATES[outcome])


def onward(page: Page, sitting: Sitting) -> str:
    return url("call" if sitting.holder == page.account.name else "participants", sitting.id)


def _after_buttons(page: Page) -> list[tuple[str, str]]:
    """What was typed, once the buttons that stand in for a script have done their work."""
    dropped = f"op.{page.text('drop')}."
    inputs = [
        (name, value)
        for name, value in page.form.multi_items()
        if isinstance(value, str) and value and name not in (*_BUTTONS, page.text("clear"))
        if not name.startswith(dropped)
    ]
    if page.text("add") in OPERATIONS:
        inputs.append((f"op.{max(operations(page.form), default=0) + 1}.kind", page.text("add")))
    return inputs


def _save(page: Page, sitting: Sitting, form: parts.Form, state: str) -> Response:
    filled = Filled(page.form, sitting, form)
    try:
        result = page.record(sitting.id, filled.rows)
    except (Forbidden, NotFound):
        raise
    except Refused as refused:
        return _render(page, sitting, form, state, type(refused)(*filled.placed(refused.problems)))
    drafts.remove(page.tracker, sitting.id, form.code)
    visit, spoken = filled.rows[0]["visit"], filled.rows[0]["type"] == "interview_completed"
    if spoken and booking.to_book(page.tracker, sitting.id, visit):
        to = url("book", sitting.id, visit=visit)
    elif any(set(each["missing"]) > {form.code} for each in sitting.listed if each["visit"] == visit):
        to = url("interview", sitting.id)
    else:
        to = onward(page, sitting)
    done = f"{form.label} is saved." if result.recorded else None
    return page.redirect(to, done, *remarks(result, sitting.id))


def _live(page: Page, sitting: Sitting, form: parts.Form) -> dict[str, Any]:
    filled = Filled(page.form, sitting, form)
    found = preview(page.tracker, sitting.id, filled.rows)
    needs = filled.placed(found.problems)
    needed = {problem.field for problem in needs if not page.form.get(problem.field or "")}
    # One that must be answered stays in sight, whatever its skip says.
    skipped = [name for name in found.skipped if ANSWER + name not in needed]
    return {
        "form": form,
        "preview": found,
        "labels": filled.labels,
        "answered": set(filled.rows[0]["answers"]),
        "needs": needs,
        "warnings": filled.placed(found.warnings),
        "urgent": [prompt.cause for prompt in found.prompts],
        "notes": {problem.field: problem.cause for problem in needs if problem.field and problem.field not in needed},
        "skipped": [ANSWER + name for name in skipped],
        "hidden": set(skipped) - set(filled.rows[0]["answers"]),
    }


def _render(
    page: Page, sitting: Sitting, form: parts.Form, state: str, refused: Refused | None = None, restored: Any = None
) -> Response:
    access_log.note(page.tracker, "viewed", sitting.id, "interview")
    return page.render(
        "interview.html",
        refused,
        sitting=sitting,
        draft_state=state,
        restored=restored,
        outline=outline(form.fields),
        operations=operations(page.form),
        kinds=OPERATIONS,
        details=DETAILS,
        **_live(page, sitting, form),
    )
