"""The tables."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Connection,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    text,
)

metadata = MetaData()
_POSITION = BigInteger().with_variant(Integer, "sqlite")
# Both databases must put IDs in the same order, whatever the server's locale.
_SORTED_TEXT = Text().with_variant(Text(collation="C"), "postgresql")

stored_events = Table(
    "stored_events",
    metadata,
    Column("id", _POSITION, primary_key=True, autoincrement=False),
    Column("originator_id", _SORTED_TEXT, nullable=False),
    Column("originator_version", Integer, nullable=False),
    Column("topic", Text, nullable=False),
    Column("state", LargeBinary, nullable=False),
    Column("event_id", Text, nullable=False),
    Column("recorded_at", BigInteger, nullable=False, comment="Microseconds since 1970, UTC"),
    Column("hash", LargeBinary, nullable=False),
    Index("stored_events_by_originator", "originator_id", "originator_version", unique=True),
    Index("stored_events_by_event_id", "event_id", unique=True),
)

identifiers = Table(
    "identifiers",
    metadata,
    Column("position", _POSITION, primary_key=True, autoincrement=False),
    Column("state", LargeBinary, nullable=False, comment="The whole event, of which the chain holds a digest"),
)

salts = Table(
    "salts",
    metadata,
    Column("participant", _SORTED_TEXT, primary_key=True),
    Column("salt", LargeBinary, nullable=False),
)

summaries = Table(
    "summaries",
    metadata,
    Column("participant", _SORTED_TEXT, primary_key=True),
    Column("valid_from", Integer, nullable=False, index=True),
    Column("valid_until", Integer, nullable=False, index=True),
    Column("search", Text, nullable=False),
    Column("site", Text),
    Column("rank", _SORTED_TEXT),
    Column("call", LargeBinary),
    Column("tasks", LargeBinary),
    Column("alert", Boolean, nullable=False, index=True),
    Column("booked", Boolean, nullable=False, index=True),
    Column("remind", Boolean, nullable=False, index=True),
    Column("due", Integer),
    Column("kinds", Text),
    Column("waiting", _SORTED_TEXT, index=True),
    Column("desk", _SORTED_TEXT, index=True),
    Column("roster", LargeBinary),
    Column("disposition", Text),
    Column("no_next_step", Boolean),
    Column("lookups", Text),
    Column("enrolled", Integer),
    Column("no_number", Boolean),
    Column("visits_completed", Integer),
    Column("visits_judged", Integer),
    Column("visits_in_window", Integer),
    Column("facets", Text),
    Column("sorted_name", Text),
    Column("sorted_assignee", Text),
    Column("next_day", Integer),
    # It holds every column that `census.py` reads.
    Index(
        "summaries_by_next_step",
        "no_next_step",
        "site",
        "disposition",
        "valid_until",
        "valid_from",
        "enrolled",
        "due",
        "no_number",
        "visits_completed",
        "visits_judged",
        "visits_in_window",
    ),
    Index("summaries_by_site_waiting", "site", "waiting"),
    Index("summaries_by_site_desk", "site", "desk"),
    Index("summaries_by_rank", "rank", "valid_until", "valid_from"),
    Index("summaries_by_site", "site", "rank", "valid_until", "valid_from"),
)

summary_keys = Table(
    "summary_keys",
    metadata,
    Column("participant", _SORTED_TEXT, primary_key=True),
    Column("key", _SORTED_TEXT, primary_key=True, index=True),
    sqlite_with_rowid=False,
)

# A narrow copy, so that a filter reads no wide row. It is no index, as PostgreSQL limits the size of an index's entry.
summary_facets = Table(
    "summary_facets",
    metadata,
    Column("participant", _SORTED_TEXT, primary_key=True),
    Column("valid_from", Integer, nullable=False),
    Column("valid_until", Integer, nullable=False),
    Column("site", _SORTED_TEXT),
    Column("disposition", _SORTED_TEXT),
    Column("enrolled", Integer, nullable=False),
    Column("sorted_name", _SORTED_TEXT),
    Column("sorted_assignee", _SORTED_TEXT),
    Column("next_day", Integer),
    Column("facets", _SORTED_TEXT, nullable=False),
    sqlite_with_rowid=False,
)

PROJECTIONS = (summaries, summary_keys, summary_facets)
"""The tables that a replay makes again."""

marks = Table(
    "marks",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

# Times from here on are microseconds since 1970, UTC.
accounts = Table(
    "accounts",
    metadata,
    Column("name", _SORTED_TEXT, primary_key=True),
    Column("role", Text, nullable=False),
    Column("site", Text),
    Column("masked", Boolean, nullable=False),
    Column("disabled", Boolean, nullable=False),
    Column("password", Text),  # Argon2id
    Column("sso_name", Text),  # What the identity provider is expected to call them
    Column("sso_issuer", Text),  # With the subject, whom that name first matched
    Column("sso_subject", Text),
    Column("totp_secret", Text),
    Column("totp_step", BigInteger),  # Of the last code that was taken
    Column("recovery_codes", Text),  # The digests of the unused, split by spaces
)

login_rules = Table(
    "login_rules",
    metadata,
    Column("name", Text, primary_key=True),  # Of a rule that is in force
)

credentials = Table(
    "credentials",
    metadata,
    Column("digest", Text, primary_key=True),  # SHA-256 of the secret
    Column("kind", Text, nullable=False),  # token, session, or pending for a login that awaits its second factor
    Column("account", _SORTED_TEXT, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("used_at", BigInteger, nullable=False),
    Column("notices", LargeBinary),
    Column("made_by", Text),  # Of a token: an account, or the operating system's user
    Column("expires_at", BigInteger),  # Of a token
    Column("proof", Text),  # Of a session: password, second_factor or sso
    Column("offered_secret", Text),  # Of a session that is setting up a second factor
)

login_attempts = Table(
    "login_attempts",
    metadata,
    Column("key", Text, primary_key=True),  # A digest of the name, or of the address
    Column("attempt", Text, primary_key=True),
    Column("at", BigInteger, nullable=False),
)

access_log = Table(
    "access_log",
    metadata,
    Column("id", _SORTED_TEXT, primary_key=True),
    Column("at", BigInteger, nullable=False),
    Column("account", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("participant", Text, index=True),
    Column("site", Text),
    Column("detail", Text),
    Column("token", Text),  # The ID of the one that was used, through the API
    Column("token_made_by", Text),
)

access_chain = Table(
    "access_chain",
    metadata,
    Column("position", _POSITION, primary_key=True, autoincrement=False),
    Column("entry", _SORTED_TEXT),  # Of the access log
    Column("seal", Text),  # Or else a change to an account, a credential or a login rule
    Column("hash", Text, nullable=False),
)

claims = Table(
    "claims",
    metadata,
    Column("participant", Text, primary_key=True),
    Column("account", Text, nullable=False),
    Column("until", BigInteger, nullable=False),
)

drafts = Table(
    "drafts",
    metadata,
    Column("participant", Text, primary_key=True),
    Column("form", Text, primary_key=True),
    Column("account", Text, primary_key=True),
    Column("saved_at", BigInteger, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

outbox = Table(
    "outbox",
    metadata,
    Column("event_id", Text, primary_key=True),  # Of the reminder, which holds its text
    Column("participant", Text, nullable=False, index=True),
    Column("channel", Text, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("tries", BigInteger, nullable=False),
    Column("issued_at", BigInteger, nullable=False),
    Column("changed_at", BigInteger, nullable=False),
    Column("next_at", BigInteger),
    Column("cause", Text),
    Column("tried_at", BigInteger),
)

_REFUSAL = "the log is append-only"
_TRIGGERS = {
    "sqlite": [
        f"CREATE TRIGGER stored_events_no_{verb.lower()} BEFORE {verb} ON stored_events "
        f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        for verb in ("UPDATE", "DELETE")
    ],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION stored_events_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$",
        "CREATE TRIGGER stored_events_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON stored_events "
        "FOR EACH STATEMENT EXECUTE FUNCTION stored_events_refuse()",
    ],
}


def create_tables(connection: Connection) -> None:
    """In an empty database."""
    metadata.create_all(connection, checkfirst=False)
    create_triggers(connection)


def has_triggers(connection: Connection) -> bool:
    queries = {
        "sqlite": "SELECT count(*) >= 2 FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'stored_events'",
        "postgresql": "SELECT count(*) FROM pg_trigger WHERE tgrelid = 'stored_events'::regclass AND tgenabled <> 'D'",
    }
    return bool(connection.exec_driver_sql(queries[connection.dialect.name]).scalar())


def create_triggers(connection: Connection) -> None:
    for statement in _TRIGGERS[connection.dialect.name]:
        connection.execute(text(statement))
