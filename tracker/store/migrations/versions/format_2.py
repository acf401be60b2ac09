"""Adds what `serve` needs: accounts, the access log, claims, drafts and the outbox."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Integer, LargeBinary, Text, inspect

revision = "2"
down_revision = "1"

_SORTED_TEXT = Text().with_variant(Text(collation="C"), "postgresql")


def _widen_summaries() -> None:
    op.add_column("summaries", Column("due", Integer))
    op.add_column("summaries", Column("kinds", Text))
    op.add_column("summaries", Column("waiting", _SORTED_TEXT, index=True))
    op.add_column("summaries", Column("desk", _SORTED_TEXT, index=True))
    op.create_index("summaries_by_site_waiting", "summaries", ["site", "waiting"])
    op.create_index("summaries_by_site_desk", "summaries", ["site", "desk"])


def upgrade() -> None:
    if inspect(op.get_bind()).has_table("summaries"):  # If it is lost, `tracker rebuild` makes it.
        _widen_summaries()
    op.execute("DELETE FROM marks WHERE name = 'edition'")  # So that the summaries are made again.
    op.create_table(
        "accounts",
        Column("name", _SORTED_TEXT, primary_key=True),
        Column("role", Text, nullable=False),
        Column("site", Text),
        Column("masked", Boolean, nullable=False),
        Column("disabled", Boolean, nullable=False),
        Column("password", Text),
    )
    op.create_table(
        "credentials",
        Column("digest", Text, primary_key=True),
        Column("kind", Text, nullable=False),
        Column("account", _SORTED_TEXT, nullable=False),
        Column("created_at", BigInteger, nullable=False),
        Column("used_at", BigInteger, nullable=False),
        Column("notices", LargeBinary),
    )
    op.create_table(
        "login_attempts",
        Column("key", Text, primary_key=True),
        Column("attempt", Text, primary_key=True),
        Column("at", BigInteger, nullable=False),
    )
    op.create_table(
        "access_log",
        Column("id", _SORTED_TEXT, primary_key=True),
        Column("at", BigInteger, nullable=False),
        Column("account", Text, nullable=False),
        Column("action", Text, nullable=False),
        Column("participant", Text, index=True),
        Column("site", Text),
        Column("detail", Text),
    )
    op.create_table(
        "claims",
        Column("participant", Text, primary_key=True),
        Column("account", Text, nullable=False),
        Column("until", BigInteger, nullable=False),
    )
    op.create_table(
        "drafts",
        Column("participant", Text, primary_key=True),
        Column("form", Text, primary_key=True),
        Column("account", Text, primary_key=True),
        Column("saved_at", BigInteger, nullable=False),
        Column("content", LargeBinary, nullable=False),
    )
    op.create_table(
        "outbox",
        Column("event_id", Text, primary_key=True),
        Column("participant", Text, nullable=False, index=True),
        Column("channel", Text, nullable=False),
        Column("state", Text, nullable=False, index=True),
        Column("tries", BigInteger, nullable=False),
        Column("issued_at", BigInteger, nullable=False),
        Column("changed_at", BigInteger, nullable=False),
        Column("next_at", BigInteger),
        Column("cause", Text),
    )
