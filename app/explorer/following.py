"""Keeping one visitor's view up with a study or a loop that is still running."""

from ...core.bridges.following import GrowingFile
from ...core.bridges.runs import opening_step
from ...core.frames import View
from ...core.storage.descriptions import describe
from .state import Explorer


class Follower:
    """Follows a file for one visitor. `run` is that visitor's own copy of what the file last held."""

    def __init__(self, source: GrowingFile) -> None:
        self.source = source
        self.run = source.known.copy()
        self._stamp = source.known_stamp

    def has_news(self, explorer: Explorer) -> bool:
        """True once for each change of the file."""
        if not self._is_followed_by(explorer):
            return False
        stamp = self.source.stamp()
        has_changed = stamp != self._stamp
        self._stamp = stamp
        return has_changed

    def catch_up(self, explorer: Explorer) -> None:
        """Show what the file holds now. The view moves on only if it was at the latest trial."""
        old = self.run
        new = self.source.latest().copy()
        if not self._is_followed_by(explorer):
            return
        was_at_latest = explorer.cursor >= opening_step(old)
        self.run = new
        explorer.run = new
        if describe(new.problem) != describe(old.problem):
            explorer.view = View()
            explorer.probe = None
            explorer.revision += 1
        if was_at_latest:
            explorer.cursor = opening_step(new)
        else:
            explorer.cursor = min(explorer.cursor, len(new.rounds))

    def _is_followed_by(self, explorer: Explorer) -> bool:
        """A visitor who has opened something else, or branched, is left alone."""
        return explorer.run is self.run and self.run.line == 0
