"""Imported once by the process that children are forked from, so that none of them pays for starting up."""

import gc
import tempfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from tests.end_to_end.processes.children import invoke
from tracker.web.app import routers

for name in (
    "psycopg",
    "sqlalchemy.dialects.postgresql",
    "tracker.store.upgrades",
    "tracker.sync.service",
    "tracker.web.set_up.front",
    "uvicorn",
    "tests.end_to_end.processes.mishaps",
    "tests.end_to_end.processes.servers",
):
    with suppress(ImportError):
        import_module(name)
routers()
with tempfile.TemporaryDirectory() as folder:
    for words in (["--help"], ["init", "most"], ["today"]):
        invoke(Path(folder, "warm.db"), words)
gc.freeze()
