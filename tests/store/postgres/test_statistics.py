"""After bulk work, the planner knows the tables without waiting for autovacuum."""

from tests.support import MOST_PERSON, Study
from tracker.application.audit import backups
from tracker.application.tracker import Tracker

READ_BY_EVERY_CALL = {"stored_events", "identifiers", "summaries", "summary_keys"}


def analysed(tracker):
    with tracker.database.reading() as connection:
        return set(connection.exec_driver_sql("SELECT tablename FROM pg_stats WHERE schemaname = 'public'").scalars())


def test_a_large_import_and_a_restore_leave_statistics_and_a_small_write_does_not(new_postgres, tmp_path, monkeypatch):
    monkeypatch.setattr("tracker.store.bulk.WORTH_STATISTICS", 3)
    study = Study(new_postgres(), tmp_path)
    with study.tracker as tracker, Tracker(new_postgres(), study.clock) as restored:
        study.enrol()
        assert analysed(tracker).isdisjoint(READ_BY_EVERY_CALL)
        study.load(*({"participant": who, "type": "enrolled", **MOST_PERSON} for who in "ABC"))
        assert analysed(tracker) >= READ_BY_EVERY_CALL
        backups.backup(tracker, tmp_path / "backup")
        backups.restore(restored, tmp_path / "backup")
        assert analysed(restored) >= READ_BY_EVERY_CALL
