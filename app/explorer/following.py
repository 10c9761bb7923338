"""Keeping one visitor's view up with a study or a loop that is still running."""

from ...core.bridges.following import GrowingFile
from ...core.bridges.runs import opening_step
from ...core.frames import View
from ...core.problems.recipe import describe
from .state import Explorer


class Follower:
    def __init__(self, source: GrowingFile) -> None:
        self.source, self.run, self._stamp = source, source.known.copy(), source.known_stamp

    def has_news(self, explorer: Explorer) -> bool:
        """Once for each change of the file. A visitor who has opened something else, or branched, is left alone."""
        if explorer.run is not self.run or self.run.line or (stamp := self.source.stamp()) == self._stamp:
            return False
        self._stamp = stamp
        return True

    def catch_up(self, explorer: Explorer) -> None:
        """The view moves on only if it was at the latest trial."""
        old, new = self.run, self.source.latest().copy()
        if explorer.run is not old or old.line:
            return
        cursor, at_latest = explorer.cursor, explorer.cursor >= opening_step(old)
        self.run = explorer.run = new
        if describe(new.problem) != describe(old.problem):
            explorer.view, explorer.probe, explorer.revision = View(), None, explorer.revision + 1
        explorer.cursor = opening_step(new) if at_latest else min(cursor, len(new.rounds))
