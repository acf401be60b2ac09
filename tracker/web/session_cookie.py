"""The cookie that holds a browser's session, or before a login the secret of its CSRF token."""

from fastapi import Request, Response

from tracker.web.page import COOKIE

HOST_COOKIE = f"__Host-{COOKIE}"
"""A browser lets no other subdomain, and no page without TLS, set a cookie of such a name."""


def _is_secure(request: Request) -> bool:
    return request.url.scheme == "https"


def _name(request: Request) -> str:
    """Only browsers send `Sec-Fetch-Site`, and only they heed the prefix. A script may know the cookie by name."""
    is_browser = "sec-fetch-site" in request.headers or HOST_COOKIE in request.cookies
    return HOST_COOKIE if is_browser and _is_secure(request) else COOKIE


def secret_in(request: Request) -> str:
    return request.cookies.get(_name(request), "")


def keep(request: Request, response: Response, secret: str) -> None:
    response.set_cookie(_name(request), secret, httponly=True, samesite="lax", secure=_is_secure(request))


def forget(request: Request, response: Response) -> None:
    response.delete_cookie(_name(request), secure=_is_secure(request))
