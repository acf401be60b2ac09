"""Adds to the summaries the list of everyone, and the keys by which people are looked up.

The log may now hold concerns, new fields and new protocol keys, which 0.1.0 cannot read. It refuses the new number.
"""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Integer, LargeBinary, Text, inspect

from tracker.store.access_chain import seal_everything

revision = "3"
down_revision = "2"


def upgrade() -> None:
    if inspect(op.get_bind()).has_table("summaries"):  # If it is lost, `tracker rebuild` makes it.
        op.add_column("summaries", Column("roster", LargeBinary))
        op.add_column("summaries", Column("disposition", Text))
        op.add_column("summaries", Column("no_next_step", Boolean))
        op.add_column("summaries", Column("lookups", Text))
        op.add_column("summaries", Column("enrolled", Integer))
        op.add_column("summaries", Column("no_number", Boolean))
        counts = ["visits_completed", "visits_judged", "visits_in_window"]
        for name in counts:
            op.add_column("summaries", Column(name, Integer))
        for name in ("facets", "sorted_name", "sorted_assignee"):
            op.add_column("summaries", Column(name, Text))
        op.add_column("summaries", Column("next_day", Integer))
        leading = ["no_next_step", "site", "disposition", "valid_until", "valid_from"]
        op.create_index("summaries_by_next_step", "summaries", [*leading, "enrolled", "due", "no_number", *counts])
    sorted_text = Text().with_variant(Text(collation="C"), "postgresql")
    op.create_table(
        "summary_keys",
        Column("participant", sorted_text, primary_key=True),
        Column("key", sorted_text, primary_key=True, index=True),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "summary_facets",
        Column("participant", sorted_text, primary_key=True),
        Column("valid_from", Integer, nullable=False),
        Column("valid_until", Integer, nullable=False),
        Column("site", sorted_text),
        Column("disposition", sorted_text),
        Column("enrolled", Integer, nullable=False),
        Column("sorted_name", sorted_text),
        Column("sorted_assignee", sorted_text),
        Column("next_day", Integer),
        Column("facets", sorted_text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.add_column("outbox", Column("tried_at", BigInteger))
    for name in ("sso_name", "sso_issuer", "sso_subject", "totp_secret"):
        op.add_column("accounts", Column(name, Text))
    op.add_column("accounts", Column("totp_step", BigInteger))
    op.add_column("accounts", Column("recovery_codes", Text))
    op.create_table("login_rules", Column("name", Text, primary_key=True))
    op.add_column("credentials", Column("made_by", Text))
    op.add_column("credentials", Column("expires_at", BigInteger))
    op.add_column("credentials", Column("proof", Text))
    op.add_column("credentials", Column("offered_secret", Text))
    op.add_column("access_log", Column("token", Text))
    op.add_column("access_log", Column("token_made_by", Text))
    op.create_table(
        "access_chain",
        Column("position", BigInteger().with_variant(Integer, "sqlite"), primary_key=True, autoincrement=False),
        Column("entry", sorted_text),
        Column("seal", Text),
        Column("hash", Text, nullable=False),
    )
    seal_everything(op.get_bind())
    op.execute("INSERT INTO marks (name, value) VALUES ('clock', 'unknown')")  # It may have been quiet for months.
    op.execute("DELETE FROM marks WHERE name = 'edition'")  # So that the summaries are made again.
