"""Finished runs on disk, so that a study that is killed takes up where it was."""

import sqlite3
from pathlib import Path

JOURNAL_FILE = "runs.sqlite"


class Journal:
    """Records by key, for one `subject`. Those of another, or in a damaged file, are dropped."""

    def __init__(self, folder: Path, subject: str) -> None:
        self.was_stale = False
        try:
            self._open(folder / JOURNAL_FILE, subject)
        except sqlite3.DatabaseError as error:
            self.close()
            if isinstance(error, sqlite3.OperationalError):
                raise OSError(None, str(error)) from None
            (folder / JOURNAL_FILE).unlink()
            self._open(folder / JOURNAL_FILE, subject)
        self._subject = subject

    def _open(self, path: Path, subject: str) -> None:
        self._database = database = sqlite3.connect(path, isolation_level=None, timeout=60)
        # A killed process loses nothing without a sync, and a power cut costs only the runs.
        database.execute("PRAGMA synchronous = OFF")
        database.execute(
            "CREATE TABLE IF NOT EXISTS runs (subject, key, record, PRIMARY KEY (subject, key))"
        )
        if database.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError
        stale = database.execute("DELETE FROM runs WHERE subject != ?", [subject])
        self.was_stale = stale.rowcount > 0

    def get(self, key: str) -> bytes | None:
        query = "SELECT record FROM runs WHERE subject = ? AND key = ?"
        row = self._database.execute(query, [self._subject, key]).fetchone()
        return bytes(row[0]) if row else None

    def add(self, key: str, record: bytes) -> None:
        try:
            statement = "INSERT OR REPLACE INTO runs VALUES (?, ?, ?)"
            self._database.execute(statement, [self._subject, key, record])
        except sqlite3.OperationalError as error:  # a full disk
            raise OSError(None, str(error)) from None

    def close(self) -> None:
        if hasattr(self, "_database"):
            self._database.close()
