"""What a server pays once, the tests would pay for each of their thousands of studies. Here they share it.

Nothing that is shared holds a study's data. A process that a test starts has none of this.
"""

import gc
import sys
import threading
from contextlib import ExitStack, nullcontext
from functools import lru_cache, partial

import sqlalchemy
from anyio.from_thread import start_blocking_portal
from argon2 import PasswordHasher, profiles

from tracker.protocol import loader, reader
from tracker.store import postgres, sqlite

HASHERS = ("tracker.application.identity.sessions.PasswordHasher", "argon2.PasswordHasher")
PROTOCOLS_KEPT = 128


def before_collection(patch):
    gc.set_threshold(10_000, 50, 100)  # As the command line has it.
    _hash_cheaply(patch)
    _keep_more_protocols(patch)
    _share_statements(patch)
    _skip_flushes(patch)


def after_collection(patch):
    if "tracker.web.app" in sys.modules:  # It is slow to import, and a run of a few tests may not need it.
        _share_routes(patch, sys.modules["tracker.web.app"])
        patch.setattr("starlette.testclient.TestClient._portal_factory", _portal_of)
    # The modules and the tests last as long as the process, so the collector need not walk them again.
    gc.collect()
    gc.freeze()


def hash_as_usual(patch):
    for name in HASHERS:
        patch.setattr(name, PasswordHasher)


def _hash_cheaply(patch):
    """Real Argon2, at its lowest cost."""
    for name in HASHERS:
        patch.setattr(name, lambda: PasswordHasher.from_parameters(profiles.CHEAPEST))


def _keep_more_protocols(patch):
    """The product's own caches, which are sized for one study."""
    for module, name in ((reader, "_composed"), (loader, "_checked")):
        patch.setattr(module, name, lru_cache(PROTOCOLS_KEPT)(getattr(module, name).__wrapped__))


def _skip_flushes(patch):
    """They matter only if the machine loses power."""
    connect = sqlite.SQLite._connect

    def without_flushes(database):
        connection = connect(database)
        connection.execute("PRAGMA synchronous = OFF")
        return connection

    patch.setattr(sqlite.SQLite, "_connect", without_flushes)


class _EventLoop:
    """One for all the requests of a test, as in a server. Starlette's client would start one for each."""

    def __init__(self):
        self.lock, self.stack, self.running = threading.Lock(), ExitStack(), None

    def portal(self):
        with self.lock:
            self.running = self.running or self.stack.enter_context(start_blocking_portal())
            return self.running

    def stop(self):
        self.running = None
        self.stack.close()


event_loop = _EventLoop()


def _portal_of(client):
    return nullcontext(client.portal or event_loop.portal())


class _Statements(dict):
    """Compiled SQL for one kind of database. SQLAlchemy's keys begin with the dialect, which each engine makes anew."""

    def get(self, key):
        return super().get(key[1:])

    def __setitem__(self, key, compiled):
        assert isinstance(key[0], sqlalchemy.Dialect)
        super().__setitem__(key[1:], compiled)


def _share_statements(patch):
    for module in (sqlite, postgres):
        options = {"compiled_cache": _Statements()}
        patch.setattr(module, "create_engine", partial(sqlalchemy.create_engine, execution_options=options))


def _share_routes(patch, app):
    """FastAPI analyses every route again for each application. A route finds its study through the request."""
    assembled, routers = app.assembled, {}

    def with_shared_routes(parts, *arguments, **options):
        made = assembled(parts, *arguments, **options)
        made.router = routers.setdefault(tuple(map(id, parts)), made.router)
        return made

    patch.setattr(app, "assembled", with_shared_routes)
