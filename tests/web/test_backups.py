"""The scheduler's backups, each made by a real worker process, and what an admin sees of them."""

import multiprocessing
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from msgspec.structs import replace
from pyrage import x25519

from tracker.application.audit import backups
from tracker.application.audit.backup_files import BackupFiles
from tracker.application.audit.backup_schedule import BACKUPS, standing
from tracker.application.jobs import Lease
from tracker.application.tracker import Tracker
from tracker.errors import Refused
from tracker.reminders.backup_service import BackupService, read_plan

pytestmark = pytest.mark.slow

IDENTITY = x25519.Identity.generate()
KEY = str(IDENTITY.to_public())
DAY = timedelta(days=1)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "kept").mkdir()
    return tmp_path / "kept"


@pytest.fixture
def tracker(site):
    return site.study.tracker


def server(tracker, folder):
    settings = {"FOLDER": str(folder), "KEYS": KEY, "KEEP": "2"}
    return BackupService(tracker, {f"TRACKER_BACKUP_{name}": value for name, value in settings.items()})


def days(folder):
    return sorted(path.name.split("-")[2][:8] for path in folder.iterdir())


def test_servers_share_one_backup_a_day_and_prune_only_after_a_usual_one(site, tracker, folder, tmp_path):
    assert "no scheduled backups" in site.browser("admin").get("/backups").text
    servers, seen = (server(tracker, folder), server(tracker, folder)), []
    for hours in (0, 23, 1, 24, 20 * 24):
        tracker.clock.advance(hours=hours)
        for each in servers:
            each.tick()
        seen.append(" ".join(days(folder)))
    assert seen == ["20160518", "20160518", "20160518 20160519", "20160519 20160520", "20160519 20160520 20160609"]

    good = standing(tracker).state.good
    (tmp_path / "key").write_text(str(IDENTITY))
    with Tracker(tmp_path / "new.db", tracker.clock) as new:
        assert backups.restore(new, Path(good.path), identity=tmp_path / "key") == (good.events, good.head)
    admin = site.browser("admin")
    page = admin.get("/backups").text
    assert all(text in page for text in (good.head, good.path, KEY, "9 Jun 2016 12:00 CDT", "every 24 hours"))
    assert "backup" not in admin.get("/").text

    tracker.clock.advance(days=-20)
    assert "A backup is overdue" in site.browser("admin").get("/").text
    assert BACKUPS.is_due(tracker, DAY)


def test_a_failure_is_shown_and_tried_again_and_so_is_a_late_backup(site, tracker, folder, caplog):
    folder.rmdir()
    service = server(tracker, folder)
    service.tick()
    admin = site.browser("admin")
    assert "The last backup failed" in admin.get("/").text and "backup" not in site.browser().get("/").text
    assert "No such file or directory" in admin.get("/backups").text and "backup failed" in caplog.text

    folder.mkdir()
    for minutes, count in ((9, 0), (1, 1)):
        tracker.clock.advance(minutes=minutes)
        service.tick()
        assert len(days(folder)) == count
    tracker.clock.advance(hours=26)
    assert "backup" not in site.browser("admin").get("/").text
    tracker.clock.advance(minutes=1)
    admin = site.browser("admin")
    assert "A backup is overdue" in admin.get("/").text
    assert "no scheduled backups" in admin.submit("/backups").text
    assert "backup" not in admin.get("/").text and len(days(folder)) == 1


def test_a_log_that_lost_its_last_good_head_replaces_no_backup(site, tracker, folder):
    service = server(tracker, folder)
    service.tick()
    (first,) = folder.iterdir()
    for old in ("20160101", "20160102"):
        first.with_name(first.name.replace("20160518", old)).write_bytes(first.read_bytes())
    with tracker.writing() as change:
        state = BACKUPS.state_of(change)
        state.good = replace(state.good, head="ab" * 32)
        BACKUPS.save(change, state)
    tracker.clock.advance(days=1)
    service.tick()
    assert days(folder) == ["20160101", "20160102", "20160518"]
    page = site.browser("admin").get("/backups").text
    assert "does not verify, so it was not kept" in page and "18 May 2016 12:00" in page


def test_a_running_backup_holds_up_nothing_and_ends_with_the_server(site, tracker, folder, monkeypatch):
    running, go_on = threading.Event(), threading.Event()
    monkeypatch.setattr("tracker.application.audit.backup_worker._LOOK_EVERY_SECONDS", 0)
    monkeypatch.setattr(Lease, "renew", lambda lease: (running.set(), go_on.wait(20)))
    admin, service = site.browser("admin"), server(tracker, folder)
    before = set(multiprocessing.active_children())
    service.start()
    try:
        assert running.wait(20)
        (worker,) = set(multiprocessing.active_children()) - before
        assert not BACKUPS.is_due(tracker, DAY)
        site.study.enrol("P3")
        tracker.clock.advance(minutes=1)
        site.service.tick()
        assert site.service.swept_at == tracker.clock()
        assert "has been running since" in admin.get("/backups").text
    finally:
        service.stopping.set()
        go_on.set()
        service.stop()
    now = standing(tracker)
    assert not (worker.is_alive() or now.running or now.state.failure or list(folder.glob("*.partial")))


def test_a_killed_worker_is_a_failure(tracker, folder, monkeypatch):
    before = set(multiprocessing.active_children())
    monkeypatch.setattr("tracker.application.audit.backup_worker._LOOK_EVERY_SECONDS", 0)
    monkeypatch.setattr(
        Lease, "renew", lambda _: [each.kill() for each in {*multiprocessing.active_children()} - before]
    )
    server(tracker, folder).tick()
    assert "was killed" in standing(tracker).state.failure


def test_a_dead_servers_lease_ends_even_if_its_clock_was_ahead(tracker):
    tracker.clock.advance(hours=5)
    Lease(BACKUPS, tracker, timedelta(minutes=15)).take(DAY)
    due = []
    for minutes in (14, 1, -300):
        tracker.clock.advance(minutes=minutes)
        due.append(BACKUPS.is_due(tracker, DAY))
    assert due == [False, True, True]


def test_pruning_takes_only_this_studys_old_and_surplus_files(folder):
    files, now = BackupFiles(folder, "0a1b2c3d"), datetime(2030, 3, 4, tzinfo=UTC)
    kept = [files.path_at(now - hours * timedelta(hours=1)) for hours in (-9000, -8000, 0, 1, 2, 47)]
    old, link = files.path_at(now - 2 * DAY), files.path_at(now - 9 * DAY)
    kept += [BackupFiles(folder, "ffffffff").path_at(now - 9 * DAY), Path(f"{old}.keep"), folder / "monday.backup"]
    kept += [folder / "tracker-0a1b2c3d-20301399T000000Z.backup.age", folder / "monday.backup.x1.partial"]
    for path in (*kept, old, Path(f"{old}.x1.partial")):
        path.touch()
    link.symlink_to(kept[-1])
    files.remove_unfinished()
    files.prune(now, 2, DAY)
    assert set(folder.iterdir()) == {*kept, link}
    files.prune(now + 100 * DAY, 2, DAY)
    assert [path.exists() for path in kept[:6]] == [True] * 4 + [False] * 2


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("KEYS", "", "KEYS must be set"),
        ("KEYS", str(IDENTITY), "KEYS holds a private key"),
        ("KEYS", f"{KEY}, age1", "key 2 is not"),
        ("FOLDER", "here", "full path"),
        ("KEEP", "0", "KEEP must be a number from 2"),
        ("EVERY_HOURS", "daily", "EVERY_HOURS must be a number"),
        ("EVERY_HOUR", "1", "did you mean EVERY_HOURS"),
    ],
    ids=range(7),
)
def test_bad_settings_are_refused(name, value, cause):
    assert read_plan({}) is None
    with pytest.raises(Refused, match=cause) as refusal:
        read_plan({"TRACKER_BACKUP_FOLDER": "/kept", "TRACKER_BACKUP_KEYS": KEY, f"TRACKER_BACKUP_{name}": value})
    assert str(IDENTITY) not in str(refusal.value)
