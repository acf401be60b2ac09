"""Runs the pages, the API and the scheduler, after set-up in the browser if there is no study yet."""

import logging
import os
import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tracker.application.tracker import Tracker
from tracker.cli import options, output
from tracker.errors import Refused

if TYPE_CHECKING:
    from starlette.types import ASGIApp

_GRACE_SECONDS = 30
_LOOPBACK = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}
"""For the hosts that stand for every address, which a browser cannot open."""


@click.command()
@click.option("--host", default="127.0.0.1", metavar="H", help="Default: 127.0.0.1, this machine only.")
@click.option("--port", default=8000, type=click.IntRange(0, 65535), metavar="N", help="Default: 8000.")
@options.study
def serve(tracker: Tracker, host: str, port: int) -> None:
    """Run the web pages, the HTTP API and the scheduler, until Ctrl-C.

    With no study, or no account, it prints a one-time link at which to set one up.

    \b
    Example:
      tracker serve --port 8080
    """
    import uvicorn

    from tracker.application.identity.first_admin import need_of
    from tracker.application.process_pool import replay_workers
    from tracker.web.set_up.front import Front

    tracker.heeds_leaps = True
    need = need_of(tracker)
    if need == "admin":
        output.warnings(["Nobody can log in yet. Make an admin at the link below, or with `tracker user add`."])
    _check_settings(tracker, is_new=need == "study")
    with ExitStack() as running:
        listener = running.enter_context(_listen(host, port))
        if host not in ("127.0.0.1", "::1", "localhost"):
            output.warnings(["This is plain HTTP. Beyond this machine, put it behind a proxy that adds TLS."])
        running.enter_context(replay_workers())
        logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S%z")
        # A request gives up the interpreter at every query, and would wait 5 ms for it while a sweep is running.
        sys.setswitchinterval(0.001)

        def open_study() -> "ASGIApp":
            app = _started(tracker, running)
            output.note(f"Serving {tracker.database.name} at {_origin(host, listener)}/ - stop with Ctrl-C.")
            return app

        try:
            # Uvicorn raises the signal again as it ends, which would kill a running sweep and unwritten access entries.
            for each in (signal.SIGINT, signal.SIGTERM):
                signal.signal(each, signal.default_int_handler)
            app = Front(tracker, open_study) if need else open_study()
            if isinstance(app, Front):
                app.set_up.look()
                link = _origin(_LOOPBACK.get(host, host), listener) + app.set_up.link
                _invite(tracker, link, is_new=need == "study")
            # No log of requests: the access log has who saw what, and a URL could hold anything, such as set-up's key.
            config = uvicorn.Config(
                app, log_config=None, access_log=False, server_header=False, timeout_graceful_shutdown=_GRACE_SECONDS
            )
            uvicorn.Server(config).run([listener])
        except KeyboardInterrupt:
            output.note("Stopped.")


def _check_settings(tracker: Tracker, is_new: bool) -> None:
    """Now, and not after someone has filled in the set-up pages."""
    from tracker.reminders.backup_service import read_plan
    from tracker.reminders.settings import carriers
    from tracker.sync.service import SyncService
    from tracker.sync.settings import is_set_up, read_settings
    from tracker.web.sso import settings as sso

    carriers(os.environ)
    sso.read_settings(os.environ)
    read_plan(os.environ)
    if not is_new:
        SyncService(tracker)
        return
    tracker.database.must_be_creatable()
    if is_set_up(os.environ):
        read_settings(os.environ)


def _started(tracker: Tracker, running: ExitStack) -> "ASGIApp":
    """The study's pages, with the schedulers running until `running` closes."""
    from tracker.reminders.backup_service import BackupService
    from tracker.reminders.service import Service
    from tracker.sync.service import SyncService
    from tracker.web.app import create_app

    service = Service(tracker)
    app = create_app(tracker, service)
    running.callback(service.stop)
    service.start()
    backups = BackupService(tracker)
    running.callback(backups.stop)
    backups.start()
    try:
        pulls = SyncService(tracker)
    except Refused as refusal:  # What was just set up need not be a REDCap project.
        output.warnings([f"Nothing is pulled from REDCap. {refusal}"])
    else:
        running.callback(pulls.stop)
        pulls.start()
    return app


def _invite(tracker: Tracker, link: str, is_new: bool) -> None:
    if is_new:
        others = sorted(path.name for path in Path().glob("*.db") if os.path.abspath(path) != tracker.database.place)
        nearby = f" This folder has {', '.join(others[:5])}." if others else ""
        output.note(f"There is no study at {tracker.database.place}. Set-up will make a new one there.")
        output.note(f"If you meant a study that exists, stop with Ctrl-C and name it with --db.{nearby}")
    what = "set up the study" if is_new else "make the first admin"
    output.note(f"Open this link to {what}. Keep it to yourself; it works until that is done, or this server stops.")
    output.note(f"  {link}")


def _origin(host: str, listener: socket.socket) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise Refused(f"Cannot listen on {host}, port {port}: {cause}. Choose another with --host or --port.") from None
    # Connections inherit it. Without it, a response that is sent in two parts waits 40 ms for its second.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
