"""The reference `floor`: raw sqlite3 with json, inserting and scanning. floor.py store|load ROWS DATABASE"""

import json
import sqlite3
import sys
from contextlib import closing


def store(database: sqlite3.Connection, rows: str) -> None:
    database.execute("CREATE TABLE events (id INTEGER PRIMARY KEY, participant TEXT, state TEXT)")
    database.execute("CREATE INDEX by_participant ON events (participant)")
    with open(rows, encoding="utf-8") as lines, database:
        values = ((row["participant"], json.dumps(row)) for row in map(json.loads, lines))
        database.executemany("INSERT INTO events (participant, state) VALUES (?, ?)", values)


def load(database: sqlite3.Connection, rows: str) -> None:
    for (state,) in database.execute("SELECT state FROM events ORDER BY participant, id"):
        json.loads(state)


if __name__ == "__main__":
    with closing(sqlite3.connect(sys.argv[3])) as connection:
        {"store": store, "load": load}[sys.argv[1]](connection, sys.argv[2])
