"""The protocol's versions, and amending it: a dry run first, and then the same for real."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from datetime import date

from fastapi import APIRouter, Response
from starlette.datastructures import UploadFile

from tracker.application import queries
from tracker.application.audit import amendments, safety_corrections
from tracker.application.audit.amendments import Amendment
from tracker.application.plans.calendar import Calendar, calendar_of
from tracker.application.protocols.new_study import Source, find_protocol
from tracker.dates import parse_day
from tracker.errors import Problem, Refused, quoted
from tracker.projections.views.digests import digest
from tracker.protocol.loader import shipped
from tracker.protocol.parameters import TARGET, declared
from tracker.web.authorisation import Admin, Auditor
from tracker.web.change_words import ChangeWords
from tracker.web.page import Context, Page, parsed
from tracker.words import count, long_day, spelled_out

router = APIRouter()
_SET = "set-"
_MOST_NAMED = 30


@router.get("/protocol")
def versions(page: Auditor) -> Response:
    """With `shipped`, it previews the amendment to that protocol."""
    if not page.text("shipped"):
        return _form(page)
    page.account.must("administer")
    try:
        source = _shipped(page.text("shipped"))
        done = amendments.amend(page.tracker, source, None, None, dry_run=True)
    except Refused as refused:
        return _form(page, refused)
    brought = f", for the safety corrections {', '.join(done.corrections)}" if done.corrections else ""
    reason = f"The shipped protocol {source.shipped}{brought}"
    return preview(page, done, reason, source)


@router.get("/protocol/file")
def file(page: Auditor) -> Response:
    return _download(queries.protocol_text(page.tracker))


@router.post("/protocol")
def amend(page: Admin) -> Response:
    """The preview's buttons send the same fields back, with `confirm`, `back` or `download`."""
    source = None
    try:
        source = _source(page)
        if page.text("back"):
            return _form(page, source=source)
        if page.text("download"):
            return _download(amendments.draft(page.tracker, source, _settings(page), _start(page)).source.text)
        confirmed = page.text("confirm")
        done = _amend(page, source, dry_run=not confirmed)
    except Refused as refused:
        return _form(page, type(refused)(*(_placed(page, problem) for problem in refused.problems)), source)
    return after_amendment(page, done) if confirmed else preview(page, done, page.text("reason"), source)


def preview(
    page: Page, done: Amendment, reason: str, source: Source | None, calendar: Calendar | None = None
) -> Response:
    given = {"reason": reason, "settings": _settings(page), "calendar": calendar}
    wording = ChangeWords(page.labels, {})
    return page.render("amendment.html", None, amendment=done, digest=digest, wording=wording, **given, **_kept(source))


def after_amendment(page: Page, done: Amendment) -> Response:
    who = count(len(done.changed), "participant")
    told = f"Version {done.version} is in force from {long_day(done.start)}. It changes the status of {who} then."
    to_move = list(dict.fromkeys(effect.participant for effect in done.effects if effect.kind == "booking"))
    more = f" and {len(to_move) - _MOST_NAMED:,} more" if len(to_move) > _MOST_NAMED else ""
    moves = [f"Bookings must move for {', '.join(to_move[:_MOST_NAMED])}{more}."] if to_move else []
    return page.redirect("/protocol", told, [*moves, *done.warnings])


def _amend(page: Page, source: Source | None, dry_run: bool) -> Amendment:
    if not source and not _settings(page):
        raise Refused("Give a new value for a parameter, or choose a protocol file.")
    reason, previewed_as = amendments.stated_reason(page.text("reason")), page.text("confirm")
    edits: amendments.OwnEdits = "keep_what_fits" if page.text("discard") else "keep"
    return amendments.amend(page.tracker, source, _settings(page), reason, _start(page), dry_run, previewed_as, edits)


def _start(page: Page) -> date | None:
    start: date | None = parsed("from", page.text("from"), parse_day)
    return start


def _download(text: str) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="protocol.yaml"'}
    return Response(text, headers=headers, media_type="application/yaml")


def _shipped(name: str) -> Source:
    """Never a path: a page must not read the server's files."""
    if name not in shipped():
        raise Refused(f"{quoted(name)} is not a shipped protocol.")
    return find_protocol(name)


def _settings(page: Page) -> dict[str, str]:
    return {key.removeprefix(_SET): page.text(key) for key in page.form if key.startswith(_SET) and page.text(key)}


def _source(page: Page) -> Source | None:
    """The file just chosen, or else the one that the last page kept."""
    upload = page.form.get("file")
    try:
        if isinstance(upload, UploadFile) and upload.filename:
            with upload.file as content:
                return Source(content.read().decode("utf-8-sig"), upload.filename)
        if page.text("shipped"):
            return _shipped(page.text("shipped"))
        kept = page.text("kept")
        return Source(urlsafe_b64decode(kept).decode(), page.text("kept_name")) if kept else None
    except ValueError:
        raise Refused(Problem("is not a protocol file in UTF-8", field="file")) from None


def _kept(source: Source | None) -> Context:
    """Encoded, because a browser rewrites the line endings of a field."""
    return {"source": source, "kept": source and urlsafe_b64encode(source.text.encode()).decode()}


def _placed(page: Page, problem: Problem) -> Problem:
    """From the command's option, or the file's line, to the input."""
    field = (problem.field or "").removeprefix("--set").strip(" -")
    if problem.line or problem.file:
        return Problem(str(problem), field="file" if page.form.get("file") or page.text("kept") else None)
    return problem._replace(field=_SET + field if field in _settings(page) else field or None)


def _form(page: Page, refused: Refused | None = None, source: Source | None = None) -> Response:
    with page.tracker.reading() as view:
        values, specs = view.protocol.parameters, declared(view.protocol.document)
        calendar = calendar_of(view.protocol, view.day)
    labels = {name: spec.label for name, spec in specs.items() if name != TARGET}
    parameters = [(name, labels.get(name) or spelled_out(name), values[name]) for name in specs]
    rows = amendments.versions(page.tracker)
    context = {"versions": rows, "parameters": parameters, "outstanding": safety_corrections.outstanding(page.tracker)}
    changes = amendments.changes_by_version(page.tracker)
    shown = None if page.tracker.mask.hides_arm else calendar  # Which visits someone has can tell of the arms.
    return page.render("protocol.html", refused, changes=changes, calendar=shown, **context, **_kept(source))
