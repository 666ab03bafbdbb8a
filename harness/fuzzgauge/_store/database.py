"""The SQLite file of a campaign. One process writes it, each save is one transaction, and anyone may read."""

from __future__ import annotations

import contextlib
import fcntl
import json
import os
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_type_hints

from .._errors import SetupError
from .coding import decoder, encode
from .records import Campaign

# Format 2 gave records more fields. All have defaults, so those of format 1 are read as they are.
FORMAT = 2
DEFAULT_ROOT = ".fuzzgauge"  # holds a folder for each campaign
FILE_NAME = "campaign.sqlite"
_APPLICATION = 0x465A4747  # "FZGG"
_BUSY_SECONDS = 30  # to wait for another process's transaction

# Each table holds one dict of Campaign, a row for each key.
_SHARED = ("releases", "drawn", "findings", "corpus", "calibrations")
_BY_RELEASE = ("criteria", "counts", "hits", "sources", "weightings", "features")
_TABLES = (*_SHARED, *_BY_RELEASE, "state")


def campaign_folder(name: str, out: str | os.PathLike[str] | None) -> Path:
    return Path(out or Path(DEFAULT_ROOT) / name).absolute()


def _make(folder: Path) -> None:
    """A new default folder tells git to leave it out, as pytest's cache does."""
    roots = [parent for parent in folder.parents if parent.name == DEFAULT_ROOT and not parent.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for root in roots:
        (root / ".gitignore").write_text("*\n")


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder, and keeps other runs out of it."""
    with contextlib.ExitStack() as stack:
        try:
            _make(folder)
            fcntl.flock(stack.enter_context((folder / "lock").open("a")), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SetupError(
                "another run is using this campaign; wait for it, or choose another --out", folder
            ) from None
        except OSError as error:
            raise _unusable(error, folder) from None
        yield


def _unusable(error: OSError, folder: Path) -> SetupError:
    return SetupError(f"cannot use the campaign's folder: {error.strerror}; nothing saved before is lost", folder)


class Store:
    """A campaign, loaded into `campaign`. To write: change it, name the changed rows with `touch`, then `save`.

    With `create`, the folder is locked until `close`. Trouble with the file raises SetupError.
    """

    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.folder, self.path = folder, folder / FILE_NAME
        self.campaign = Campaign()
        self._touched: dict[tuple[str, str], None] = {}  # (table, key); a dict, so that new rows are saved in order
        self._open = contextlib.ExitStack()
        try:
            with self._explained():
                if not create and not self.path.exists():
                    raise SetupError(
                        "there is no campaign here; `fuzzgauge run` makes one, and --out names its folder", folder
                    )
                if create:
                    self._open.enter_context(locked(folder))
                self._db = self._open.enter_context(
                    contextlib.closing(sqlite3.connect(self.path, timeout=_BUSY_SECONDS, isolation_level=None))
                )
                self._read(create)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Store:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._open.close()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        """Turns errors of the disk and of SQLite into a SetupError with advice."""
        try:
            yield
        except OSError as error:
            raise _unusable(error, self.folder) from None
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorname", "")
            if code.startswith(("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_BUSY")):
                cause = (
                    f"{error}. Is the disk full or read-only? What was saved before is intact, and the next run "
                    "continues from it"
                )
                raise SetupError(f"cannot use the campaign file: {cause}", self.path) from None
            raise self._damaged(error) from None

    def _damaged(self, cause: object) -> SetupError:
        advice = "It was left as it is; move it away, or choose another --out, to start afresh"
        return SetupError(f"the campaign file is damaged, or is none ({cause}). {advice}", self.path)

    def _one(self, query: str) -> Any:
        return self._db.execute(query).fetchone()[0]

    def _read(self, create: bool) -> None:
        self._db.execute("BEGIN")
        if not self._one("SELECT count(*) FROM sqlite_master"):
            if not create:
                raise SetupError("the campaign is empty; `fuzzgauge run` fills it", self.path)
            self._db.execute(f"PRAGMA application_id = {_APPLICATION}")
            self._db.execute(f"PRAGMA user_version = {FORMAT}")
            for table in _TABLES:
                self._db.execute(f"CREATE TABLE {table} (release INTEGER, key TEXT, data TEXT, UNIQUE (release, key))")
        if self._one("PRAGMA application_id") != _APPLICATION:
            raise self._damaged("another program's database")
        if (version := self._one("PRAGMA user_version")) > FORMAT:
            raise SetupError(
                f"the campaign has format {version}, from a newer fuzzgauge; upgrade to open it. It was left as it is",
                self.path,
            )
        if (verdict := self._one("PRAGMA quick_check(1)")) != "ok":
            raise self._damaged(" ".join(verdict.split()))
        state = self.rows("state", 0, int)
        self.campaign.current, self.campaign.runs = state.get("current", 0), state.get("runs", 0)
        self._load(_SHARED, 0)
        self._load(_BY_RELEASE, self.campaign.current)
        if self.campaign.current and str(self.campaign.current) not in self.campaign.releases:
            raise self._damaged("its current release is missing")
        self._db.execute("COMMIT")

    def rows(self, table: str, release: int, kind: Any) -> dict[str, Any]:
        """The saved records of one table and release, each decoded as `kind`. Shared tables have the release 0."""
        with self._explained():
            found = self._db.execute(
                f"SELECT key, data FROM {table} WHERE release = ? ORDER BY rowid", (release,)
            ).fetchall()
        try:
            return {json.loads(key): decoder(kind)(json.loads(data)) for key, data in found}
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            raise self._damaged(f"table {table}: {error}") from None

    def _load(self, tables: tuple[str, ...], release: int) -> None:
        hints = get_type_hints(Campaign)
        for table in tables:
            setattr(self.campaign, table, self.rows(table, release, get_args(hints[table])[1]))

    def require_tests(self) -> None:
        if not self.campaign.current:
            raise SetupError("no test has been saved here yet; `fuzzgauge run` fills the campaign", self.path)

    def switch(self, release: int) -> None:
        """Makes this the current release, and loads its tables in place of the last one's. Save before switching."""
        if release != self.campaign.current:
            self.campaign.current = release
            self._load(_BY_RELEASE, release)

    def touch(self, table: str, *keys: str) -> None:
        """Marks these keys of one of the campaign's dicts for the next `save`."""
        self._touched.update(((table, key), None) for key in keys)

    def save(self) -> None:
        """Writes the touched rows and the current release's record: all of them, or on an error none."""
        campaign = self.campaign
        rows: dict[str, list[tuple[int, str, Any]]] = {
            "state": [(0, "current", campaign.current), (0, "runs", campaign.runs)]
        }
        if campaign.current:
            self.touch("releases", str(campaign.current))
        for table, key in self._touched:
            release = campaign.current if table in _BY_RELEASE else 0
            rows.setdefault(table, []).append((release, key, getattr(campaign, table)[key]))
        with self._explained():
            self._db.execute("BEGIN IMMEDIATE")
            try:
                if self._one("PRAGMA user_version") < FORMAT:  # only now, so that reading leaves a file as it is
                    self._db.execute(f"PRAGMA user_version = {FORMAT}")
                for table, records in rows.items():
                    self._db.executemany(
                        f"INSERT INTO {table} VALUES (?, ?, ?) ON CONFLICT (release, key) "
                        "DO UPDATE SET data = excluded.data",
                        ((release, json.dumps(key), encode(record)) for release, key, record in records),
                    )
                self._db.execute("COMMIT")
            finally:
                if self._db.in_transaction:
                    self._db.execute("ROLLBACK")
        self._touched.clear()
