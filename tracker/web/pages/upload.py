"""Imports files: what their columns hold, a preview, and then the same for real.

In between, the files and every answer are only in the page itself. The field `step` names the page that is wanted.
A script that posts no `step` gives the options as text, and gets the preview at once.
"""

from fastapi import APIRouter, Response

from tracker.application.intake import upload_review, uploads
from tracker.application.intake.bad_cells import BLANK, OUT, BadCell, Cells
from tracker.application.intake.detail_checks import NO_REASON
from tracker.application.intake.import_summary import figures, summary_of
from tracker.application.intake.pipeline import Recorded
from tracker.application.intake.questions.menus import Answers
from tracker.application.intake.questions.questionnaire import Questionnaire, contents_of
from tracker.application.intake.questions.tracking import ask_of_tracking, effects
from tracker.application.intake.roster_news import NO_ENROLMENT
from tracker.application.intake.upload_review import Review
from tracker.application.intake.uploads import Upload
from tracker.errors import Problem, Refused
from tracker.formats.options import NO_OPTIONS
from tracker.formats.writers.lines import cell_text
from tracker.values import parse_text
from tracker.web.authorisation import Coordinator
from tracker.web.page import Fold, Page, parsed
from tracker.web.upload_form import LARGEST_UPLOAD as LARGEST_UPLOAD
from tracker.web.upload_form import OPTIONS as OPTIONS
from tracker.web.upload_form import encoded, files_of, typed_options
from tracker.words import count, joined

router = APIRouter()
MOST_LISTED = 1000
_CHANGED = "Nothing was recorded, as the result is not what the last preview showed. Check this one, and record it."


@router.get("/upload")
def upload_form(page: Coordinator) -> Response:
    return _render(page, "upload.html", [])


@router.post("/upload")
def upload(page: Coordinator) -> Response:
    files: list[Upload] = []
    try:
        files = files_of(page)
        page.tracker.reason = parsed("why", page.text("why"), parse_text) or ""
        if page.text("back"):
            return _render(page, "upload.html", files)
        return _Steps(page, files).answer() if page.text("step") else _as_typed(page, files)
    except Refused as refused:
        rows = [problem for problem in refused.problems if problem.file]
        others = [problem for problem in refused.problems if not problem.file]
        summary = [f"{count(len(rows), 'problem')} in the files, listed below. Nothing was recorded."] if rows else []
        return _render(page, "upload.html", files, type(refused)(*others, *summary), bad=rows)


def _as_typed(page: Page, files: list[Upload]) -> Response:
    options = typed_options(page)
    if page.text("confirm"):
        return _receipt(page, uploads.confirm(page.tracker, files, options, page.text("confirm")), [])
    found = Review(uploads.preview(page.tracker, files, options), set(), options, [])
    return _preview(page, files, found, carried={name: page.text(name) for name in OPTIONS})


class _Steps:
    """Only a file that comes alone is asked about. Several are read as they are, or by the kept choices."""

    def __init__(self, page: Page, files: list[Upload]) -> None:
        self.page = page
        self.files = files
        self.given = {name: page.text(name) for name in page.form if name not in ("kept", "files")}
        self.questions: Questionnaire | None = None
        if len(files) == 1:
            contents = contents_of(page.tracker, files[0], page.text("sheet"))
            questions = Questionnaire(page.tracker, contents, self.given)
            self.questions = questions if questions.kind else None
        self.answers = self.questions.answers if self.questions else Answers(self.given)
        self.tracking = ask_of_tracking(page.tracker, self.answers, bool(self.questions and self.questions.may_enrol))

    def answer(self) -> Response:
        questions = self.questions
        if questions and (questions.is_fresh or self.page.text("go") == "columns"):
            return self._columns([])
        if questions and self.answers.problems:
            return self._columns(self.answers.problems)
        options = (questions.options if questions else NO_OPTIONS)._replace(tracked_from=self.tracking.start)
        cells = None
        if questions and questions.sheet:
            cells = Cells(questions.sheet, questions, self.page.tracker.mask, self.given)
        if self.answers.problems:
            options = options._replace(tracked_from=None)
        found = upload_review.review(self.page.tracker, self.files, options, cells)
        listed = cells.listed() if cells else []
        if questions and (lacking := _lacking(questions, found, listed)):
            return self._columns(lacking)
        if found.problems and not listed:
            raise Refused(*found.problems)
        problems = [*self.answers.problems, *(Problem(str(problem)) for problem in found.problems)]
        if self.page.text("confirm") and found.preview and found.preview.new_birth_dates and not self.page.text("why"):
            problems.append(Problem(NO_REASON, field="why"))
        if self.page.text("confirm") and not problems:
            aside = [int(row) for row in self.page.text("aside").split() if row.isdecimal() and len(row) < 8]
            done = upload_review.record(self.page.tracker, self.files, found, self.page.text("confirm"), aside)
            if done and questions and questions.may_enrol:
                done.skipped = 0  # It counts cells that are no news, such as "Active", which would read as people lost.
            if done:
                return _receipt(self.page, done, listed)
            unsettled = (
                f"Nothing was recorded, as there is still something to settle in {count(len(found.aside), 'row')}."
            )
            problems.append(Problem(unsettled if found.aside else _CHANGED))
        return self._preview(found, listed, problems)

    def _columns(self, problems: list[Problem]) -> Response:
        assert self.questions
        is_same_sheet = not self.questions.is_fresh
        fixes = {
            name: text for name, text in self.given.items() if is_same_sheet and name.startswith(("fix-", "cell-"))
        }
        return _render(
            self.page,
            "upload_columns.html",
            self.files,
            Refused(*problems) if problems else None,
            questions=self.questions,
            tracking=self.tracking.questions if self.questions.may_enrol else [],
            labels={name: question.label for name, question in self.answers.asked.items()},
            carried={"step": "preview", "subject": self.questions.subject, **fixes},
        )

    def _preview(self, found: Review, listed: list[BadCell], problems: list[Problem]) -> Response:
        page, questions = self.page, self.questions
        compared = found.preview and effects(page.tracker, self.files, found.options, found.preview, self.tracking)
        asked_here = self.tracking.questions if compared else []
        carried = {name: each.answer for name, each in self.answers.asked.items() if each not in asked_here}
        carried |= {"step": "preview", "aside": " ".join(map(str, sorted(found.aside)))}
        if questions:
            carried["subject"] = questions.subject
        more = {"questions": questions, "cells": listed, "tracking": asked_here, "effects": compared or []}
        return _preview(page, self.files, found, Refused(*problems) if problems else None, carried=carried, **more)


def _lacking(questions: Questionnaire, found: Review, listed: list[BadCell]) -> list[Problem]:
    """What is wrong with the answers, rather than with any one row."""
    causes = [cause for cell in listed if cell.spot.place is None for cause in cell.causes]
    if questions.usual_day and NO_ENROLMENT in causes:
        return [Problem("give it, or choose the column that holds it", field="day")]
    missing = dict.fromkeys(cause.partition(":")[0] for cause in causes if ": is missing;" in cause)
    if missing and questions.columns and questions.kind != "typed":
        return [Problem(f"Each row needs `{name}`. Choose the column that holds it.") for name in missing]
    return [] if listed else [Problem(str(problem)) for problem in found.problems[:MOST_LISTED]]


def _preview(
    page: Page, files: list[Upload], found: Review, refused: Refused | None = None, **more: object
) -> Response:
    summary = found.preview and summary_of(found.preview.result)
    shown = {"preview": found.preview, "aside": found.aside, "summary": summary, "figures": figures, "cell": cell_text}
    usual: dict[str, object] = {"questions": None, "cells": [], "tracking": [], "effects": []}
    return _render(page, "upload_preview.html", files, refused, **(shown | usual | more))


def _receipt(page: Page, recorded: Recorded, cells: list[BadCell]) -> Response:
    """On Today. The preview had it all, so only alarms and doubts stay in view, and each kind of warning is counted."""
    done = summary_of(recorded)
    told = [f"Recorded {count(done['recorded'], 'event')}."]
    if done["skipped"]:
        told.append(f"Skipped {count(done['skipped'], 'row')}.")
    parts, lines = [], []
    for action, noun, what in ((OUT, "row", "left out"), (BLANK, "cell", "left blank")):
        places = dict.fromkeys(_named(cell) for cell in cells if cell.action == action)
        if places:
            parts.append(f"{count(len(places), noun)} {what}")
            lines.append(f"{what.capitalize()}, as you chose: {'; '.join(places)}.")
    kinds = done["warning_kinds"]
    if kinds:
        parts.append(count(sum(kind["count"] for kind in kinds), "warning"))
    for kind in kinds[:MOST_LISTED]:
        lines.append(kind["examples"][0] if kind["count"] == 1 else f"{kind['count']:,} times: {kind['kind']}.")
    if done["study"]:
        parts.append("the figures now")
        lines += (f"{label}: {text}." for label, text in figures(done["study"]))
    doubts = [f"{doubt['text']} {doubt['advice']}" for doubt in done["doubts"]]
    fold = Fold(f"About this upload: {', '.join(parts)}", lines) if lines else None
    return page.redirect("/", " ".join(told), doubts, alarms=done["alarms"], fold=fold)


def _named(cell: BadCell) -> str:
    row = joined(f"row {cell.spot.row}", cell.participant and f"({cell.participant})", by=" ")
    return f"{cell.heading} in {row}" if cell.action == BLANK else row


def _render(page: Page, template: str, files: list[Upload], refused: Refused | None = None, **more: object) -> Response:
    carried = {"names": [each.name for each in files], "kept": list(map(encoded, files))}
    limits = {"most": MOST_LISTED, "mebibytes": LARGEST_UPLOAD // 2**20}
    return page.render(template, refused, **{"bad": [], **carried, **limits, **more})
