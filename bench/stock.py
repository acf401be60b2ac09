"""The reference `stock`: eventsourcing and eventsourcing-sqlalchemy as they come, with no checks, rules or chain.

Run in an environment of its own, as the adapter needs an older SQLAlchemy: stock.py store|load ROWS DATABASE
"""

import json
import sys
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid5

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event


class Participant(Aggregate):
    @event("Enrolled")
    def __init__(self, participant: str, row: dict[str, Any]) -> None:
        self.rows = [row]

    @staticmethod
    def create_id(participant: str) -> UUID:
        return uuid5(NAMESPACE_URL, participant)

    @event("Reported")
    def report(self, row: dict[str, Any]) -> None:
        self.rows.append(row)


def store(application: Application[UUID], rows: str, database: str) -> None:
    people: dict[str, Participant] = {}
    with open(rows, encoding="utf-8") as lines:
        for row in map(json.loads, lines):
            if (participant := row.pop("participant")) in people:
                people[participant].report(row)
            else:
                people[participant] = Participant(participant, row)
    application.save(*people.values())
    with open(f"{database}.ids", "w") as ids:
        json.dump(list(people), ids)


def load(application: Application[UUID], rows: str, database: str) -> None:
    with open(f"{database}.ids") as ids:
        for participant in json.load(ids):
            application.repository.get(Participant.create_id(participant))


if __name__ == "__main__":
    work, rows, database = sys.argv[1:]
    settings = {"PERSISTENCE_MODULE": "eventsourcing_sqlalchemy", "SQLALCHEMY_URL": f"sqlite:///{database}"}
    {"store": store, "load": load}[work](Application(env=settings), rows, database)
