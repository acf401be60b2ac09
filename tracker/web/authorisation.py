"""Who may use a route. Each takes exactly one of the parameters at the end of this file."""

import secrets
from hmac import compare_digest
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData

from tracker.application.access import Permission
from tracker.application.identity import bearers, sessions
from tracker.application.tracker import Tracker
from tracker.errors import Forbidden
from tracker.web import session_cookie
from tracker.web.failures import address_of
from tracker.web.inbox import LARGEST_REQUEST, inbox_of
from tracker.web.page import Page
from tracker.web.responses import url

MOST_FORM_FIELDS = 10_000
_bearer = HTTPBearer(auto_error=False, description="From `tracker token NAME`.")


def admit(request: Request, account: str | None) -> None:
    """It is no stranger's, so it may send a large body, and be told why the database failed."""
    request.state.admitted = True
    inbox = inbox_of(request)
    inbox.limit, inbox.requester.account = LARGEST_REQUEST, account
    if request.method == "GET":
        inbox.requester.must_be_there()  # It may have waited long for a thread.


class Gate:
    def __init__(self, permission: Permission | None) -> None:
        self.permission = permission
        """Nothing opens the route to anyone."""


class ApiGate(Gate):
    """Takes only a token. A browser never sends one by itself, so no other site can borrow it."""

    def __call__(
        self, request: Request, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
    ) -> Tracker:
        tracker: Tracker = request.app.state.tracker
        acting = bearers.admitted(tracker, bearer.credentials, address_of(request)) if bearer else None
        if acting is None:
            raise HTTPException(401, "Send a valid token, as Authorization: Bearer.", {"WWW-Authenticate": "Bearer"})
        admit(request, acting.account.name)
        request.state.acting = acting
        assert self.permission
        acting.account.must(self.permission)
        return acting


class OpenGate(Gate):
    def __call__(self) -> None:
        pass


class PageGate(Gate):
    async def __call__(self, request: Request) -> Page:
        page: Page = await run_in_threadpool(self._admit, request)
        request.state.page = page
        if self.permission:
            page.account.must(self.permission)
        if request.method == "POST":
            page.form = await request.form(max_fields=MOST_FORM_FIELDS, max_files=20, max_part_size=LARGEST_REQUEST)
            given = page.text("csrf") or request.headers.get("x-csrf-token", "")
            foreign = request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none")
            if foreign or not compare_digest(given.encode(errors="replace"), page.csrf.encode()):
                raise Forbidden("This form is from an earlier login, or another site. Go back, reload, and try again.")
        return page

    def _admit(self, request: Request) -> Page:
        tracker: Tracker = request.app.state.tracker
        secret = session_cookie.secret_in(request)
        if self.permission is None:
            return Page(request, tracker, secret or secrets.token_hex(32), None, FormData())
        if session := secret and sessions.session_of(tracker, secret):
            admit(request, session.account.name)
            acting = request.state.acting = tracker.acting_as(session.account)
            acting.reason = ""
            return Page(request, acting, secret, session, FormData())
        if "application/json" in request.headers.get("accept", ""):
            raise HTTPException(401, "Your login has expired.")
        raise HTTPException(303, "Log in first.", {"Location": url("login", next=_way_back(request))})


def _way_back(request: Request) -> str | None:
    """The page that was asked for, or else the one that held the form."""
    if request.method == "GET":
        path, query = request.scope["raw_path"].decode("latin-1").partition("?")[0], request.url.query
        return f"{path}?{query}" if query else path if path != "/" else None
    return "/" + request.headers.get("referer", "").partition("://")[2].partition("/")[2]


Anyone = Annotated[None, Depends(OpenGate(None))]
ApiReader = Annotated[Tracker, Depends(ApiGate("read"))]
ApiCaller = Annotated[Tracker, Depends(ApiGate("call"))]

Visitor = Annotated[Page, Depends(PageGate(None))]
Reader = Annotated[Page, Depends(PageGate("read"))]
Caller = Annotated[Page, Depends(PageGate("call"))]
Coordinator = Annotated[Page, Depends(PageGate("coordinate"))]
Overseer = Annotated[Page, Depends(PageGate("oversee"))]
Auditor = Annotated[Page, Depends(PageGate("audit"))]
Eraser = Annotated[Page, Depends(PageGate("erase"))]
Admin = Annotated[Page, Depends(PageGate("administer"))]
