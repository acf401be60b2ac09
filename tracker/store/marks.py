"""Small named facts about the database, which are no part of the study's history."""

from sqlalchemy import Connection, bindparam, delete, insert, select

from tracker.store.schema import marks

UNSCRUBBED = "unscrubbed"
"""Set while the files may hold what an erasure deleted. A copy has new files, and so does not take it."""
_VALUE = select(marks.c.value).where(marks.c.name == bindparam("name"))


class Marks:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def get(self, name: str) -> str | None:
        value: str | None = self.connection.scalar(_VALUE, {"name": name})
        return value

    def set(self, name: str, value: str) -> None:
        self.remove(name)
        self.connection.execute(insert(marks), {"name": name, "value": value})

    def remove(self, name: str) -> None:
        self.connection.execute(delete(marks).where(marks.c.name == name))
