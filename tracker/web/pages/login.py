"""Logging in and out."""

import re

from fastapi import APIRouter, Response

from tracker.application import sessions
from tracker.errors import Refused
from tracker.web.gates import Reader, Visitor
from tracker.web.page import COOKIE, Page

router = APIRouter()
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


@router.get("/login")
def form(page: Visitor) -> Response:
    return _with_cookie(page, page.render("login.html"), page.secret)


@router.post("/login")
def log_in(page: Visitor) -> Response:
    address = page.request.client.host if page.request.client else "unknown"
    try:
        secret = sessions.log_in(page.tracker, page.text("name"), str(page.form.get("password", "")), address)
    except Refused as refused:
        return page.render("login.html", refused)
    back = page.text("next")
    return _with_cookie(page, page.redirect(back if _OWN_PATH.fullmatch(back) else "/"), secret)


@router.post("/logout")
def log_out(page: Reader) -> Response:
    sessions.log_out(page.tracker, page.secret)
    response = page.redirect("/login")
    response.delete_cookie(COOKIE)
    response.headers["Clear-Site-Data"] = '"storage"'
    return response


def _with_cookie(page: Page, response: Response, secret: str) -> Response:
    response.set_cookie(COOKIE, secret, httponly=True, samesite="lax", secure=page.request.url.scheme == "https")
    return response
