"""Logging in and out, and changing one's own password."""

import re
from typing import TYPE_CHECKING

from fastapi import APIRouter, Response

from tracker.application.identity import common_passwords, second_factor, sessions
from tracker.application.identity.accounts import SHORTEST_PASSWORD
from tracker.errors import Problem, Refused
from tracker.web import session_cookie
from tracker.web.authorisation import Reader, Visitor
from tracker.web.page import Page
from tracker.web.responses import url

if TYPE_CHECKING:
    from tracker.web.sso.provider import Provider

router = APIRouter()
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


@router.get("/login")
def form(page: Visitor) -> Response:
    return login_page(page)


@router.post("/login")
def log_in(page: Visitor) -> Response:
    try:
        secret = sessions.log_in(page.tracker, page.text("name"), page.as_typed("password"), address_of(page))
    except Refused as refused:
        return login_page(page, refused)
    back = own_path(page.text("next"))
    if second_factor.pending(page.tracker, secret):
        back = url("login", "code", next=back)
    return with_cookie(page, page.redirect(back), secret)


@router.post("/logout")
def log_out(page: Reader) -> Response:
    sessions.log_out(page.tracker, page.secret)
    response = page.redirect("/login")
    session_cookie.forget(page.request, response)
    response.headers["Clear-Site-Data"] = '"storage"'
    return response


@router.get("/password")
def password_form(page: Reader) -> Response:
    return _password_page(page)


@router.post("/password")
def change_password(page: Reader) -> Response:
    old, new = page.as_typed("current_password"), page.as_typed("password")
    try:
        if new != page.as_typed("password_again"):
            raise Refused(Problem("is not the same as the new password", field="password_again"))
        common_passwords.must_be_uncommon(new, page.account.name)
        sessions.change_password(page.tracker, page.secret, old, new, address_of(page))
    except Refused as refused:
        return _password_page(page, refused)
    return page.redirect("/password", "Your password is changed, and you are logged out everywhere else.")


def _password_page(page: Page, refused: Refused | None = None) -> Response:
    standing = second_factor.standing(page.tracker, page.secret)
    return page.render("password.html", refused, shortest=SHORTEST_PASSWORD, standing=standing)


def login_page(page: Page, refused: Refused | None = None, back: str | None = None) -> Response:
    """With the cookie that its form's CSRF token comes from."""
    provider = provider_of(page)
    context = {"sso_label": provider and provider.settings.label, "back": back or page.text("next")}
    return with_cookie(page, page.render("login.html", refused, **context), page.secret)


def provider_of(page: Page) -> "Provider | None":
    provider: Provider | None = page.request.app.state.provider
    return provider


def own_path(back: str) -> str:
    """Where a login leads, which is never another site."""
    return back if _OWN_PATH.fullmatch(back) else "/"


def address_of(page: Page) -> str:
    return page.request.client.host if page.request.client else "unknown"


def with_cookie(page: Page, response: Response, secret: str) -> Response:
    """A login that the new secret displaces from this browser is ended, so that no copy of its cookie lives on."""
    if secret != page.secret:
        sessions.end_displaced(page.tracker, page.secret)
    session_cookie.keep(page.request, response, secret)
    return response
