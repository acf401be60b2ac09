"""Small named facts about the database, which are no part of the study's history."""

from sqlalchemy import Connection, delete, insert, select

from tracker.store.schema import marks


class Marks:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def get(self, name: str) -> str | None:
        value: str | None = self.connection.scalar(select(marks.c.value).where(marks.c.name == name))
        return value

    def set(self, name: str, value: str) -> None:
        self.connection.execute(delete(marks).where(marks.c.name == name))
        self.connection.execute(insert(marks), {"name": name, "value": value})
