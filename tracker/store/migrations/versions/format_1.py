"""Adds `marks`."""

from alembic import op
from sqlalchemy import Column, Text

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table("marks", Column("name", Text, primary_key=True), Column("value", Text, nullable=False))
