"""What `import tracker` gives, and the page about it."""

import doctest
import runpy
import subprocess
import sys
from pathlib import Path

import tracker

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "python.md"


def test_importing_the_package_imports_nothing_slow():
    program = "import sys, tracker; from tracker import Refused; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert not {"sqlalchemy", "msgspec", "eventsourcing", "click"} & set(loaded)
    assert {name for name in loaded if name.startswith("tracker.")} == {"tracker.moves", "tracker.errors"}


def test_the_everyday_commands_start_without_the_libraries_of_the_rare_ones():
    commands = ", ".join(f"tracker.cli.commands.{name}" for name in ("today", "show", "record"))
    program = f"import sys, {commands}, tracker.application.queries; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert not {"rapidfuzz", "nicknames", "phonenumbers", "openpyxl", "fastapi", "alembic"} & set(loaded)


def test_each_offered_name_is_there_and_no_other():
    assert [getattr(tracker, name).__name__ for name in tracker.__all__] == tracker.__all__
    assert set(tracker.__all__) < set(dir(tracker)) and not hasattr(tracker, "Nothing")


def test_type_checkers_are_given_the_same_names():
    stub = runpy.run_path(str(ROOT / "tracker" / "__init__.pyi"))
    assert {name: stub[name] for name in stub["__all__"]} == {name: getattr(tracker, name) for name in tracker.__all__}


def test_the_examples_give_what_the_page_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert not failed and attempted > 10


def test_the_page_names_every_method():
    page = PAGE.read_text(encoding="utf-8")
    methods = [name for name in vars(tracker.Tracker) if not name.startswith("_") and name != "close"]
    assert [name for name in methods if f"`{name}(" not in page and f".{name}(" not in page] == []
