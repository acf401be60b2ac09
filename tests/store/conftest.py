from contextlib import chdir, closing

import pytest
from sqlalchemy import inspect

from tests.cli.conftest import Run, run  # noqa: F401
from tests.store import invented
from tracker.application.tracker import Tracker
from tracker.store.locations import open_database

FORMAT_0_TABLES = {"stored_events", "identifiers", "salts", "summaries"}


class At(Run):
    """The command line, on one database."""

    def __init__(self, location):
        super().__init__()
        self.location = str(location)
        self.clock.set(f"{invented.TODAY}T18:00")
        self.on_sqlite = "://" not in self.location

    def __call__(self, *words, **options):
        return super().__call__("--db", self.location, *words, **options)

    def refused(self, *words):
        return " ".join(self(*words, status=1).stderr.split())

    def tracker(self):
        return Tracker(self.location, self.clock, "tester")

    def sql(self, *statements):
        """In one transaction. Gives the last one's rows."""
        with closing(open_database(self.location)) as database, database.locked() as connection:
            for statement in statements:
                result = connection.exec_driver_sql(statement)
            return [tuple(row) for row in result] if result.returns_rows else None

    def tables(self):
        with closing(open_database(self.location)) as database, database.snapshot() as connection:
            return set(inspect(connection).get_table_names())

    def contents(self):
        return [self.sql(f"SELECT * FROM {name} ORDER BY 1") for name in ("stored_events", "identifiers", "salts")]

    def drop_triggers(self):
        if self.on_sqlite:
            self.sql("DROP TRIGGER stored_events_no_update", "DROP TRIGGER stored_events_no_delete")
        else:
            self.sql("DROP TRIGGER stored_events_append_only ON stored_events")

    def back_to_format_2(self):
        self.sql("DROP INDEX summaries_by_next_step", "ALTER TABLE outbox DROP COLUMN tried_at")
        self.sql("DROP TABLE summary_keys", "DROP TABLE summary_facets", "DROP TABLE access_chain")
        self.sql(*(f"ALTER TABLE access_log DROP COLUMN {name}" for name in ("token", "token_made_by")))
        logins = ("sso_name", "sso_issuer", "sso_subject", "totp_secret", "totp_step", "recovery_codes")
        self.sql("DROP TABLE login_rules", *(f"ALTER TABLE accounts DROP COLUMN {name}" for name in logins))
        for name in ("made_by", "expires_at", "proof", "offered_secret"):
            self.sql(f"ALTER TABLE credentials DROP COLUMN {name}")
        counts = ("enrolled", "no_number", "visits_completed", "visits_judged", "visits_in_window")
        listed = ("roster", "disposition", "no_next_step", "facets", "sorted_name", "sorted_assignee")
        for name in (*listed, "next_day", "lookups", *counts):
            self.sql(f"ALTER TABLE summaries DROP COLUMN {name}")
        self.sql("UPDATE marks SET value = '0.1.0' WHERE name = 'edition'", "DELETE FROM marks WHERE name = 'clock'")
        self.sql("UPDATE alembic_version SET version_num = '2'")

    def back_to_format_0(self):
        self.back_to_format_2()
        for name in ("waiting", "desk"):
            self.sql(f"DROP INDEX ix_summaries_{name}")
            self.sql(f"DROP INDEX summaries_by_site_{name}")
        for name in ("due", "kinds", "waiting", "desk"):
            self.sql(f"ALTER TABLE summaries DROP COLUMN {name}")
        cascade = "" if self.on_sqlite else " CASCADE"
        self.sql(*(f"DROP TABLE {name}{cascade}" for name in self.tables() - FORMAT_0_TABLES))


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """A backup of the study with everything in it. Tests leave it as it is."""
    folder = tmp_path_factory.mktemp("saved")
    with chdir(folder):
        invented.write_everything(at := At(folder / "study.db"))
        at("backup", "study.backup")
    return folder / "study.backup"


@pytest.fixture
def study(run, saved, new_location):  # noqa: F811
    """That study, on each kind of database."""
    (at := At(new_location()))("restore", saved)
    return at


@pytest.fixture
def in_file(run, saved):  # noqa: F811
    """That study, on SQLite alone."""
    (at := At("study.db"))("restore", saved)
    return at
