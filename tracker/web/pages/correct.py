"""Corrects or retracts an event."""

from typing import Any

from fastapi import APIRouter, Response

from tracker.application.auditing.history import history
from tracker.application.identity import access_log
from tracker.application.intake.recording import Recorded
from tracker.application.workbench import profiles
from tracker.application.workbench.profiles import Profile
from tracker.errors import Problem, Refused
from tracker.protocol.fields import parse_text
from tracker.web import event_forms, event_values, history_entries
from tracker.web.event_forms import Input
from tracker.web.gates import Coordinator
from tracker.web.page import Page, parsed
from tracker.web.pages.record import open_profile
from tracker.web.rendering import url

router = APIRouter()
_WHY = Input("why", "Why", "textarea", "It stays in the history, for auditors", required=True)


class _Target:
    """The event as the form showed it."""

    def __init__(self, page: Page, id: str) -> None:
        self.person = person = open_profile(page, id)
        self.event_id = page.text("event")
        self.seen = event_values.seen(page, person.version)
        self.row = profiles.event_at(page.tracker, person.id, self.event_id, self.seen)
        self.revision = self.row["type"] in ("event_corrected", "event_retracted")
        self.retracting = self.revision or page.text("action") == "retract"
        self.inputs = [] if self.retracting else _inputs(page, person, self.row)
        self.values = event_values.shown(self.inputs, self.row)


def _inputs(page: Page, person: Profile, row: dict[str, Any]) -> list[Input]:
    """Another form or task has other questions, so that is mended by a retraction."""
    inputs = event_forms.for_account(event_forms.inputs_of(person.protocol, row["type"], row), page.account)
    if row["type"] == "details_changed":
        inputs = [each._replace(required=False) if each.prefix else each for each in inputs]
    return [each for each in inputs if each.name != event_forms.chooser(row["type"])]


@router.get("/correct/{id:path}")
def correction_form(page: Coordinator, id: str) -> Response:
    return _form(page, _Target(page, id))


@router.post("/correct/{id:path}")
def correct(page: Coordinator, id: str) -> Response:
    target = _Target(page, id)
    try:
        result = _revise(page, target)
    except Refused as refused:
        return _form(page, target, event_values.placed(refused, [*target.inputs, _WHY]))
    done = f"The event is {'retracted' if target.retracting else 'corrected'}." if result.recorded else None
    return page.redirect(url("participants", target.person.id), done, *event_values.remarks(result, target.person.id))


def _revise(page: Page, target: _Target) -> Recorded:
    if not (reason := parsed("why", page.text("why"), parse_text)):
        raise Refused(Problem("is missing; give the reason, for the auditors", field="why"))
    if target.retracting:
        return page.record(target.person.id, [{"type": "event_retracted", "event": target.event_id, "reason": reason}])
    values = event_values.changed(target.values, event_values.sent(target.inputs, page.form))
    changes = event_values.as_row(target.row["type"], values)
    return profiles.correct(page.tracker, target.person.id, target.event_id, changes, reason, page.text("once") or None)


def _form(page: Page, target: _Target, refused: Refused | None = None) -> Response:
    person = target.person
    entries = history_entries.entries(person.protocol, history(page.tracker, person.id).rows)
    access_log.note(page.tracker, "viewed", person.id, "correction page")
    return page.render(
        "correct.html",
        refused,
        person=person,
        target=target,
        entry=page.tracker.mask(entries[target.event_id]),
        **event_values.form_context(page, [*target.inputs, _WHY], target.values),
    )
