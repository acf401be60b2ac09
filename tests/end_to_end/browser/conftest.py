"""Chromium, against a real server on loopback whose clock the test sets."""

import os
import shutil
import socket
import threading
from contextlib import ExitStack, contextmanager

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from tests.end_to_end.browser.steps import AXE, PATIENCE, WIDE, Watch, log_in
from tests.web.conftest import site  # noqa: F401

PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
"""The first is Chromium without its windows and toolbars, and takes half the work."""
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


@pytest.fixture(scope="package")
def chromium():
    """Not for the whole session: Playwright keeps an event loop running, which other tests would trip over."""
    named = os.environ.get("TRACKER_TEST_CHROMIUM")
    path = next(filter(None, map(shutil.which, [named] if named else PROGRAMS)), None)
    if named and not path:
        pytest.fail(f"TRACKER_TEST_CHROMIUM names {named}, which is not a program", pytrace=False)
    if not path:
        pytest.skip("Browser: chromium is not on PATH, and none is named in TRACKER_TEST_CHROMIUM")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@contextmanager
def serving(app):
    """The socket listens before the server starts, so an early request only waits."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, timeout_keep_alive=600))
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        origin = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread.start()
        try:
            yield origin
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def visit(chromium, start):
    """Gives a tab that is logged in to a site. It takes `start` so that servers stop before their databases close.

    The test fails if the tab logs an error or asks another host for anything. `failures` are those that it provokes.
    """
    origins, watches = {}, []
    with ExitStack() as stack:

        def visit(served, role="coordinator", failures=()):
            if served not in origins:
                origins[served] = stack.enter_context(serving(served.app))
            context = stack.enter_context(chromium.new_context(base_url=origins[served], viewport=WIDE))
            context.set_default_timeout(PATIENCE)
            context.add_init_script(AXE)
            watches.append(Watch(context, origins[served], failures))
            page = context.new_page()
            page.goto("/")
            if role:
                log_in(page, served.account(role))
            return page

        yield visit
    assert [fault for watch in watches for fault in watch.faults] == []
