"""Alembic migrations, one for each format. None may rewrite an event."""
