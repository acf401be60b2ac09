"""Enrols a new participant."""

from collections.abc import Sequence

from fastapi import APIRouter, Response

from tracker.application.duplicates import before_enrolment
from tracker.application.intake.lookalikes import MOST_NAMED, Lookalike
from tracker.application.workbench import profiles
from tracker.errors import Refused
from tracker.web import event_forms, event_values
from tracker.web.authorisation import Coordinator
from tracker.web.event_forms import Input
from tracker.web.page import Page
from tracker.web.responses import url

router = APIRouter()
_ID = Input("participant", "Participant ID", hint="It can never be erased, so use no name", required=True)
_DAY = Input("date", "Day of enrolment", "date", "Leave it empty for today")
_FOLDS = {
    "More numbers, and whether to leave messages": ("phones",),
    "When to call, language and household": ("best_time", "no_calls", "timezone", "language", "household"),
    "Next of kin and other contacts": ("contacts",),
    "Record number, and a later day from which to track them": ("record_number", "tracked_from"),
}


@router.get("/enrol")
def enrolment_form(page: Coordinator) -> Response:
    return _form(page, _inputs(page))


@router.post("/enrol")
def enrol(page: Coordinator) -> Response:
    inputs, participant = _inputs(page), page.text("participant")
    alike: list[Lookalike] = []
    try:
        given = event_values.as_row("enrolled", event_values.sent(inputs, page.form))
        row = {"site": page.account.site, **given, "type": "enrolled"}
        alike = before_enrolment(page.tracker, participant, row)[:MOST_NAMED]
        if alike and page.text("another_person") != _answer(alike):
            return _form(page, inputs, alike=alike)
        result = page.record(participant, [row])
    except Refused as refused:
        # What names no field of the form, such as an ID that is in use, is about the participant.
        problems = (p._replace(field="participant") if p.field == "type" else p for p in refused.problems)
        return _form(page, inputs, event_values.placed(type(refused)(*problems), inputs), alike)
    done = f"{participant} is enrolled." if result.recorded else None
    return page.redirect(url("participants", participant), done, *event_values.remarks(result, participant))


def _inputs(page: Page) -> list[Input]:
    inputs = event_forms.inputs_of(profiles.protocol_now(page.tracker), "enrolled", {})
    return [_ID, _DAY, *(e for e in event_forms.for_account(inputs, page.account) if e.name not in ("date", "by"))]


def _folds(page: Page, inputs: Sequence[Input]) -> dict[str, list[Input]]:
    """What is rarely needed. A detail that the protocol requires, or that is its own, stays in view."""
    gained = page.labels.protocol.gained
    usual = [each for each in inputs if not each.required and (each.field is None or each.key in gained)]
    return {title: [each for each in usual if each.key in keys] for title, keys in _FOLDS.items()}


def _answer(alike: Sequence[Lookalike]) -> str:
    """It names those who were shown, so that it does not answer for a match that nobody has seen."""
    return ",".join(each.participant or "another site" for each in alike)


def _form(page: Page, inputs: list[Input], refused: Refused | None = None, alike: Sequence[Lookalike] = ()) -> Response:
    context = event_values.form_context(page, inputs, {})
    return page.render("enrol.html", refused, alike=alike, answer=_answer(alike), folds=_folds(page, inputs), **context)
