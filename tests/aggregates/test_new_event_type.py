"""A new type of event is one class in `tracker/events.py`. A copy of the product gets one, and is tried."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
NEW_TYPE = '''
@topic
class GiftSent(Event, frozen=True, tag="gift_sent"):
    """A thank-you gift went out."""

    PERMISSION = "call"
    gift: Annotated[str, one_of("Gift", "gift", ["card", "voucher"])]
    greeting: str | None = None


'''
TRIAL = r"""
import subprocess, sys
from pathlib import Path
from docs.generate import event_table
from tests.support import Study
from tests.web.conftest import Site
from tracker.application.audit import erasure, verification
from tracker.application.intake import pipeline

def export(*flags):
    command = [sys.executable, "-m", "tracker", "--db", "study.db", "export", "events", *flags]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout

cards = 'len([e for e in events("gift_sent") if e.gift == "card"])'
study = Study("study.db", Path(), f"study: s\nderived:\n  gifts: {cards}")
study.record({"type": "enrolled", "date": "2020-01-10"})
Path("gifts.csv").write_text("participant,type,date,gift,greeting\nP1,gift_sent,2020-02-01,Card,Dear Zebedee\n")
assert pipeline.import_files(study.tracker, [Path("gifts.csv")]).recorded == 1

browser = Site(study).browser("interviewer")
assert "Gift sent" in browser.get("/record/P1").text
assert 'name="greeting"' in browser.get("/record/P1?type=gift_sent").text
assert "Dear Ysolde" in browser.submit("/record/P1?type=gift_sent", {"gift": "card", "greeting": "Dear Ysolde"}).text
assert study.status()["gifts"] == 2
assert "| `gift_sent` | **`gift`** (`card`, `voucher`), `greeting`† |" in event_table()

assert "Zebedee" in export("--identifiers")
assert "gift_sent" in export() and "Dear" not in export()
erasure.erase(study.tracker, "P1", "They asked")
assert not any(b"Dear " in file.read_bytes() for file in Path().glob("study.db*"))
assert verification.verify(study.tracker).broken is None
print("It held.")
"""


@pytest.mark.slow
def test_one_class_is_imported_offered_kept_private_and_erased(tmp_path):
    for folder in ("tracker", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    events = tmp_path / "tracker" / "events.py"
    events.write_text(events.read_text("utf-8").replace("class Revision(", NEW_TYPE + "class Revision("), "utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    done = subprocess.run([sys.executable, "-c", TRIAL], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout == "It held.\n", done.stderr
