"""Where the page's studies are kept: a folder for each, beside the campaigns. docs/formats/store.md describes it."""

import math
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from ...core import Study
from ...core.support.files import write_atomically
from ..ui.store import Store

KEPT_STUDIES = 20  # for each browser; a new one takes the place of the oldest
_FOLDER = "page-studies"
_FILE = "study.json"
_KEY = re.compile(r"[0-9a-f]{32}")
_PRIVATE = 0o700
_OWN_MEGABYTES = 2000  # for all studies on a server that has no quota
_SAFE_SECONDS = 7 * 24 * 3600  # for which a study never gives way to another browser's


class Plan(msgspec.Struct, frozen=True):
    """What a study runs: each algorithm on each problem, from so many seeds, for so many evaluations."""

    problems: tuple[str, ...]
    algorithms: tuple[str, ...]
    seeds: int
    evaluations: int

    def study(self) -> Study:
        return Study(self.problems, self.algorithms, self.seeds, self.evaluations)


class StoredStudy(msgspec.Struct):
    """The file that says what a folder's runs belong to.

    Attributes
    ----------
    browser : the name of the browser under which it is listed
    begun : in seconds since 1970
    cancelled : whether the visitor stopped it. Otherwise it goes on when it is next opened.
    """

    plan: Plan
    browser: str
    begun: float
    cancelled: bool = False
    version: int = 1


class ShelvedStudy(NamedTuple):
    """A study's folder, and what its file says. The folder's name is the `key` in its address."""

    folder: Path
    stored: StoredStudy

    @property
    def key(self) -> str:
        return self.folder.name

    @property
    def runs(self) -> Path:
        """The folder of its runs, as `Study.run` writes and resumes it."""
        return self.folder / "runs"

    def mark(self, cancelled: bool) -> None:
        """Write the study's file, and say there whether the visitor has stopped it."""
        self.stored.cancelled = cancelled
        write_atomically(self.folder / _FILE, msgspec.json.encode(self.stored))

    def megabytes(self) -> float:
        size = 0
        for file in self.runs.glob("*.json"):
            with suppress(OSError):  # another process may be removing the study
                size += file.stat().st_size
        return size / 1e6


class Shelf:
    """The studies in a store's folder. Under the store's quota, each browser is shown only its own."""

    def __init__(self, store: Store) -> None:
        self.folder = store.folder.absolute() / _FOLDER
        self.quota = store.quota

    def add(self, plan: Plan, browser: str) -> ShelvedStudy:
        """Make a folder for a new study, under a key that nobody can guess. Only this account can read it."""
        new = ShelvedStudy(self.folder / secrets.token_hex(16), StoredStudy(plan, browser, time.time()))
        for folder in (self.folder.parent, self.folder, new.folder):
            folder.mkdir(mode=_PRIVATE, parents=True, exist_ok=True)
        new.mark(cancelled=False)
        return new

    def find(self, key: str) -> ShelvedStudy | None:
        """The study with this key, unless it is gone or its file is damaged."""
        if not _KEY.fullmatch(key):
            return None
        try:
            stored = msgspec.json.decode((self.folder / key / _FILE).read_bytes(), type=StoredStudy)
        except (OSError, msgspec.DecodeError):
            return None
        return ShelvedStudy(self.folder / key, stored)

    def listed(self, browser: str) -> list[ShelvedStudy]:
        """The studies that this browser may see, the latest first."""
        if self.quota and not browser:
            return []
        return [study for study in self._latest_first() if self._are_together(study.stored.browser, browser)]

    def make_room(self, study: ShelvedStudy) -> float:
        """Remove the oldest studies that stand in this one's way, and return the megabytes that it may take.

        A browser's earlier studies keep up to half of its room. Those of other browsers go only when they are old,
        and the server is full.
        """
        own_room = self.quota.megabytes if self.quota else _OWN_MEGABYTES
        all_room = self.quota.all_megabytes if self.quota else math.inf
        own = 0.0
        own_count = 1
        used = 0.0
        for other in self._latest_first():
            if other.key == study.key:
                continue
            size = other.megabytes()
            if self._are_together(other.stored.browser, study.stored.browser):
                own_count += 1
                stays = own_count <= KEPT_STUDIES and own + size <= own_room / 2
                own += size * stays
            else:
                is_recent = time.time() < other.stored.begun + _SAFE_SECONDS
                stays = is_recent or used + size <= all_room - own_room
            if stays:
                used += size
            else:
                shutil.rmtree(other.folder, ignore_errors=True)
        return min(own_room - own, all_room - used)

    def _are_together(self, browser: str, other: str) -> bool:
        return self.quota is None or browser == other

    def _latest_first(self) -> list[ShelvedStudy]:
        return sorted(self._all(), key=lambda study: study.stored.begun, reverse=True)

    def _all(self) -> Iterator[ShelvedStudy]:
        for file in self.folder.glob(f"*/{_FILE}"):
            study = self.find(file.parent.name)
            if study:
                yield study
