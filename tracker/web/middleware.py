"""What every request passes through: its limits, and the headers of every response."""

import asyncio
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from traceback import format_tb

from anyio.to_thread import current_default_thread_limiter
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tracker import admission
from tracker.web.failures import failure
from tracker.web.inbox import LARGEST_REQUEST as LARGEST_REQUEST
from tracker.web.inbox import Inbox, too_large

TOO_LARGE = too_large(LARGEST_REQUEST)
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "object-src 'none'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
}
_log = logging.getLogger("tracker.web")


def _end_the_wait(scope: Scope, headers: MutableHeaders) -> None:
    """Tells base.js that a download has come, which a page cannot otherwise see."""
    key = Request(scope).cookies.get("tracker_wait", "")
    if "content-disposition" in headers and re.fullmatch(r"[0-9a-f]{1,16}", key):
        headers.append("Set-Cookie", f"tracker_done={key}; Path=/; Max-Age=60; SameSite=Strict")


def _thread_lender() -> Callable[[int], None]:
    """A handler that waits in a queue keeps its thread, so the pool grows by one meanwhile. The queues are bounded."""
    loop, pool = asyncio.get_running_loop(), current_default_thread_limiter()

    def resize(count: int) -> None:
        pool.total_tokens += count

    def lend(count: int) -> None:
        with suppress(RuntimeError):  # The server has stopped.
            loop.call_soon_threadsafe(resize, count)

    return lend


class Shield:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        requester, started = admission.Requester(_thread_lender()), False
        inbox = Request(scope).state.inbox = Inbox(scope, receive, requester)

        async def with_headers(message: Message) -> None:
            nonlocal started
            if message["type"] == "http.response.start":
                started, headers = True, MutableHeaders(scope=message)
                headers.update(HEADERS)
                if scope["scheme"] == "https":
                    headers["Strict-Transport-Security"] = "max-age=31536000; includeSubDomains"
                headers["Cache-Control"] = "no-cache" if scope["path"].startswith("/static/") else "no-store"
                _end_the_wait(scope, headers)
                if requester.retry_after and message["status"] in (429, 503):
                    headers["Retry-After"] = str(requester.retry_after)
                requester.give_up_places()  # A slow download must not keep others waiting.
            await send(message)

        if inbox.declared > LARGEST_REQUEST:
            return await failure(Request(scope), 413, TOO_LARGE)(scope, receive, with_headers)
        listening = asyncio.create_task(inbox.listen())
        try:
            with admission.serving(requester):
                await self.app(scope, inbox.receive, with_headers)
        except ClientDisconnect:
            pass  # In the middle of its body, so nothing was done, and there is nobody to answer.
        except Exception as error:
            # Where it failed, but not the message, which may hold a participant's details.
            _log.error("%s in\n%s", type(error).__name__, "".join(format_tb(error.__traceback__)))
            if not started:
                cause = "Something went wrong in the server. Look at what was saved before you try again."
                await failure(Request(scope), 500, cause)(scope, receive, with_headers)
        finally:
            listening.cancel()
