"""Reads a bag's SQLite file."""

import sqlite3
from contextlib import closing
from pathlib import Path

from mr_star.analysis.bags.channels import Channel, DamageError, Messages, Wanted
from mr_star.analysis.bags.sqlite_salvage import salvage


def read_sqlite(path: Path, wanted: Wanted) -> Messages:
    """The wanted messages, in the order of recording. The file is not changed."""
    # Without a write-ahead log to take in, SQLite need not make any file beside it.
    mode = "mode=ro" if path.with_name(f"{path.name}-wal").exists() else "immutable=1"
    channels: dict[int, Channel] = {}
    last = 0
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as database:
            database.execute("PRAGMA writable_schema = ON")  # it then opens a file that is cut off
            tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            if not {("topics",), ("messages",)} <= set(tables):  # a view could run for ever
                raise DamageError("is not a rosbag2 database")
            for number, *names in database.execute("SELECT id, name, type FROM topics").fetchall():
                if isinstance(number, int) and wanted(channel := Channel(*map(str, names))):
                    channels[number] = channel
            numbers = ", ".join(map(str, channels))
            query = f"SELECT rowid, topic_id, data FROM messages WHERE topic_id IN ({numbers})"
            for row, number, data in database.execute(f"{query} ORDER BY rowid"):
                last = row
                if isinstance(data, bytes) and number in channels:
                    yield channels[number], data
    except (sqlite3.Error, UnicodeDecodeError, MemoryError) as error:
        yield from ((channels[number], data) for number, data in salvage(path, channels, last))
        raise DamageError("is cut off or damaged") from error
