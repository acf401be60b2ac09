"""How a refusal reaches a browser or a program."""

import logging
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from tracker.application.identity import refusals
from tracker.application.identity.sessions import Throttled
from tracker.application.identity.single_sign_on import ProviderDown
from tracker.errors import Forbidden, NotFound, Overloaded, Problem, Refused, TooMany, Unavailable, quoted
from tracker.shapes import ProblemRow
from tracker.web.responses import as_json, rendered

_STATUSES = {
    NotFound: 404,
    Forbidden: 403,
    Throttled: 429,
    ProviderDown: 503,
    TooMany: 429,
    Unavailable: 503,
    Refused: 422,
}
_NOT_NOW = "The service cannot answer now. Try again shortly, and if this lasts, tell whoever runs the server."
_log = logging.getLogger("tracker.web")


def fit_to_show(request: Request, refused: Refused) -> Refused:
    """A database's failure names its user, host or path. Unless a gate has admitted someone, that goes to the log."""
    if isinstance(refused, Overloaded):
        return refused
    if isinstance(refused, Unavailable) and not getattr(request.state, "admitted", False):
        _log.error("%s", refused)
        return Unavailable(_NOT_NOW)
    return refused


def status_of(refused: Refused) -> int:
    return next(status for kind, status in _STATUSES.items() if isinstance(refused, kind))


def wants_json(request: Request) -> bool:
    path: str = request.scope["path"]
    return path.startswith("/api/") or "application/json" in request.headers.get("accept", "")


def failure(
    request: Request, status: int, *causes: Problem | str, headers: Mapping[str, str] | None = None
) -> Response:
    problems = Refused(*causes).problems
    if status == HTTPStatus.FORBIDDEN:
        _note_refusal(request)
    if wants_json(request):
        response = as_json({"detail": "\n".join(map(str, problems)), "problems": list(map(_row, problems))}, status)
    else:
        # The heading reads the database, which may be what has failed.
        page = getattr(request.state, "page", None) if status < 500 else None
        title = "Not done" if status == 422 else HTTPStatus(status).phrase.capitalize()
        study, again = page and page.study, _to_send_again(request) if status in (429, 503) else None
        response = rendered("failure.html", status, page=page, title=title, causes=problems, study=study, again=again)
    response.headers.update(headers or {})
    return response


def _to_send_again(request: Request) -> list[tuple[str, str]] | None:
    """The fields of a form that may succeed later. No page can hold a file, or may hold a password."""
    page = getattr(request.state, "page", None)
    fields = []
    for name, value in page.form.multi_items() if page else ():
        if isinstance(value, str) and not (value and "password" in name):
            fields.append((name, value))
        elif isinstance(value, str) or value.filename:
            return []
    return fields or None


def address_of(request: Request) -> str:
    return request.client.host if request.client else "unknown"


def _note_refusal(request: Request) -> None:
    """It names the route, and not the path or the cause, which may hold whatever was typed."""
    acting, tracker = getattr(request.state, "acting", None), getattr(request.app.state, "tracker", None)
    if acting:
        about = request.path_params.get("id") or request.path_params.get("participant") or ""
        refusals.forbidden(acting, f"{request.method} {request.scope['route'].path_format}", about)
    elif tracker:
        refusals.stranger(tracker, "refused", address_of(request))


def _row(problem: Problem) -> ProblemRow:
    return {
        "row": problem.row,
        "participant": problem.participant,
        "field": problem.field,
        "cause": problem.cause,
        "value": None if problem.value is None else quoted(problem.value),
    }


def handle(app: FastAPI) -> None:
    @app.exception_handler(Refused)
    def refused(request: Request, error: Refused) -> Response:
        return failure(request, status_of(error), *fit_to_show(request, error).problems)

    @app.exception_handler(HTTPException)
    def http(request: Request, error: HTTPException) -> Response:
        is_bare = error.detail == HTTPStatus.NOT_FOUND.phrase and not wants_json(request)
        cause = "There is no page at this address." if is_bare else error.detail
        return failure(request, error.status_code, cause, headers=error.headers)

    @app.exception_handler(RequestValidationError)
    def invalid(request: Request, error: RequestValidationError) -> Response:
        return failure(request, 422, *(Problem(each["msg"], field=str(each["loc"][-1])) for each in error.errors()))
