"""Searches the floor whenever there is a job of which nothing is known.

A search is for the jobs that there had been when it began, so ground seen since then counts. It
ends when those are accounted for, or when all the floor is seen: the rest vanished unseen. Robots
pass on the ground that they have seen, which holds for any search that began no later than theirs.
A robot whose detector cannot tell changes takes a missing job to be overlooked, and begins again.
"""

from __future__ import annotations

import math
import zlib
from typing import Any

import numpy as np

from ta_core.model.geometry import Ids, Point
from ta_core.model.messages import Update
from ta_core.model.mission import Mission
from ta_core.strategies.shared.search_grid import Patches, search_grid
from ta_core.strategies.shared.table import JobTable

_WORD = 32  # bits
_NO_WORDS: dict[str, Any] = {
    "search": 0,
    "words": np.zeros(0, np.int32),
    "bits": np.zeros(0, np.uint32),
}


class FloorSearch:
    """Call `update` at each step."""

    def __init__(self, mission: Mission, table: JobTable) -> None:
        self.is_on = self.has_news = self._changed = False
        self._mission, self._table = mission, table
        self._began = 0  # how many jobs there had been then, and one more for each new attempt
        self._missing = 0  # all jobs before this one are accounted for, or were not found
        self._seen = np.zeros(0, dtype=bool)  # by spot of the grid, in whole words
        self._sent = np.zeros(0, dtype="<u4")
        self._reachable = np.zeros(0, dtype=bool)
        self._looked_from: Point = (math.inf, math.inf)

    def update(self, position: Point, repeat: bool) -> None:
        """Begin or end a search as the jobs require, and mark the ground in view."""
        table = self._table
        if self.is_on and math.dist(position, self._looked_from) > search_grid(self._mission).step:
            self.look(position)
        changed, self._changed = self._changed, False
        if self.is_on and changed and not len(self._unseen()):
            self._missing = self._missing if repeat else max(self._missing, self._began)
            self.is_on = False
        self._missing = table.first_missing(self._missing)
        if self._missing >= min(self._began, table.count):
            self.is_on = False
        if not self.is_on and self._missing < table.count:
            self._reachable = search_grid(self._mission).reachable(position)
            self._seen = np.zeros(-(-len(self._reachable) // _WORD) * _WORD, dtype=bool)
            self._began, self._sent = max(table.count, self._began + 1), self._words()
            self.is_on = True
            self.look(position)

    def look(self, position: Point, goal: Point | None = None) -> None:
        """Mark what is in view. `goal` is one that the body has come as near to as it can.

        If that is out of sight, only this robot gives it up: another may have a way there.
        """
        grid, self._looked_from = search_grid(self._mission), position
        spots = grid.in_view(position, self._seen)
        self._seen[spots] = True
        if goal:
            near = math.dist(position, goal) < grid.r_sense / 2
            if near and self._mission.floor.sees(position, goal):
                self._seen[grid.spots_at(goal)] = True
            self._reachable[grid.spots_at(goal)] = False
        if len(spots) or goal:
            self.has_news = self._changed = True

    def is_seen(self, goal: Point) -> bool:
        """Return whether it has nothing left to see at a goal that `patches` gave."""
        if not self.is_on:
            return True
        spots = search_grid(self._mission).spots_at(goal)
        return not (self._reachable[spots] > self._seen[spots]).any()

    def patches(self) -> Patches:
        """Return the parts of the floor that are yet to be searched, if a search is on."""
        return search_grid(self._mission).patches(self._unseen())

    def merge(self, update: Update) -> None:
        """Take in seen ground, from a robot whose news of jobs has all arrived."""
        words = self._seen.reshape(-1, _WORD)
        if self.is_on and update.search >= self._began and len(update.words):
            valid = update.words.view(np.uint32) < len(words)
            packed = update.bits[valid].astype("<u4").view(np.uint8)
            heard = np.unpackbits(packed, bitorder="little").view(bool).reshape(-1, _WORD)
            if (heard > words[update.words[valid]]).any():
                words[update.words[valid]] |= heard
                self.has_news = self._changed = True

    def take_words(self, whole: bool) -> dict[str, Any]:
        """Return the fields of an `Update`: what has changed since the last call, or all."""
        self.has_news = False
        if not self._is_of_use():
            return _NO_WORDS
        before, self._sent = self._sent, self._words()
        words = np.flatnonzero(self._sent != (0 if whole else before))
        return {"search": self._began, "words": words.astype(np.int32), "bits": self._sent[words]}

    def digest(self, start: int) -> int:
        """Return the checksum `start`, continued over the ground seen."""
        return (
            zlib.crc32(self._words().tobytes(), start + self._began) if self._is_of_use() else start
        )

    def _is_of_use(self) -> bool:
        """Return whether a robot that knows the same jobs could still be searching."""
        return self.is_on or self._table.first_missing(0) < min(self._began, self._table.count)

    def _words(self) -> Any:
        return np.packbits(self._seen, bitorder="little").view("<u4")

    def _unseen(self) -> Ids:
        return np.flatnonzero(self._reachable > self._seen[: len(self._reachable)])
