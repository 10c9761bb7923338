"""Keeping one visitor's view up with a run, a study or a loop that is still under way."""

from weakref import WeakKeyDictionary

from ...core import Run
from ...core.bridges.following import GrowingFile
from ...core.bridges.runs import opening_step
from ...core.frames import View
from ...core.runs.live_file import has_driver
from ...core.storage.descriptions import describe
from .state import Explorer


class Follower:
    """Follows a file for one visitor. `run` is that visitor's own copy of what the file last held."""

    def __init__(self, source: GrowingFile) -> None:
        self.source = source
        self._stamp = source.known_stamp
        self._adopt(source.known)

    def _adopt(self, run: Run) -> None:
        self.run = run.copy()
        self._as_read = run.copy()

    def attach(self, explorer: Explorer) -> None:
        """Let `follower_of` find this one."""
        _followers[explorer] = self

    def is_followed_by(self, explorer: Explorer) -> bool:
        """A visitor who has opened something else, branched, stepped on or typed a result is left alone."""
        is_unchanged = self.run.line == self._as_read.line and self.run.rounds == self._as_read.rounds
        return explorer.run is self.run and is_unchanged

    def has_news(self, explorer: Explorer) -> bool:
        """True once for each change of the file."""
        if not self.is_followed_by(explorer):
            return False
        stamp = self.source.stamp()
        has_changed = stamp != self._stamp
        self._stamp = stamp
        return has_changed

    def catch_up(self, explorer: Explorer) -> None:
        """Show what the file holds now. The view moves on only if it was at the latest step."""
        old = self.run
        new = self.source.latest()
        if not self.is_followed_by(explorer):
            return
        was_at_latest = explorer.cursor >= opening_step(old)
        self._adopt(new)
        explorer.run = self.run
        if describe(new.problem) != describe(old.problem):
            explorer.view = View()
            explorer.probe = None
            explorer.revision += 1
        if was_at_latest:
            explorer.cursor = opening_step(new)
        else:
            explorer.cursor = min(explorer.cursor, len(new.rounds))


_followers: WeakKeyDictionary[Explorer, Follower] = WeakKeyDictionary()


def follower_of(explorer: Explorer) -> Follower | None:
    """What keeps this visitor up with a file, if the server was started on one."""
    return _followers.get(explorer)


def is_watching(explorer: Explorer) -> bool:
    """Whether the run on show is that of a file which a driver, such as `egoscope run`, writes or has written."""
    follower = follower_of(explorer)
    if follower is None or not follower.is_followed_by(explorer):
        return False
    return bool(explorer.run.timings) or has_driver(follower.source.path)
