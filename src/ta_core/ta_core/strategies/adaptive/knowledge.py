"""What one robot knows: a table that any two robots can merge, in any order, any number of times.

It holds each robot's highest claim, every sighting, and the union of the ground seen. Rows fall
into buckets, each with a checksum, so two robots can find where they differ without listing it
all. Checksums leave out target ids and positions, which differ between real detectors.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import Claim, Sighting, TargetAt, Word
from ta_core.strategies.adaptive.facts import (
    WORD_MASK,
    Facts,
    State,
    is_plausible,
    is_target,
    sighting,
    surroundings,
)
from ta_core.strategies.adaptive.ground import Ground

_MAX_BUCKETS = 64  # of each kind of row
_PARKED = State.PARKED.value


class Knowledge:
    def __init__(self, mission: Mission) -> None:
        self.claims: dict[int, Claim] = {}
        self.parked: dict[int, set[int]] = {}  # by target, who says so; never loses a key
        self.claimed_at: dict[int, int] = {}  # by target, the revision of the last claim on it
        self.targets: dict[int, Point] = {}  # empty if the mission lists them
        self.seen: dict[int, int] = {}  # the bitmap of `ground`
        self.ground = None if mission.known_targets else Ground(mission)
        self.revision = 0  # rises with every change
        self.digest = 0  # the checksum of all the buckets
        self.has_news = False

        self._mission, self._room = mission, surroundings(mission.arena)
        self._sightings: dict[int, Sighting] = {}
        self._buckets = min(_MAX_BUCKETS, math.isqrt(2 * mission.robot_count) + 1)
        self._sums = [0] * self._buckets * (3 if self.ground else 1)
        self._news: tuple[set[int], set[int], set[int]] = set(), set(), set()
        self._matrix: NDArray[np.float64] | None = None
        self._stale: set[int] = set()  # rows of the matrix

    @property
    def knows_every_target(self) -> bool:
        return not self.ground or len(self.targets) == self._mission.target_count

    @property
    def progress(self) -> int:
        """A count that never falls, and is at most twice the number of targets."""
        return len(self.parked) + len(self.targets)

    def merge_claims(self, rows: Iterable[Claim]) -> None:
        claims = self.claims
        for row in rows:
            old = claims.get(row[0])
            if (old is None or old[1] < row[1]) and is_plausible(row, self._room):
                self.put(row)

    def put(self, new: Claim) -> None:
        """Replace a robot's claim with a higher one."""
        robot, rise, state, target = new[:4]
        if old := self.claims.get(robot):
            rise -= old.version
            if old.state == _PARKED:
                self.parked[old.target].discard(robot)
        if state == _PARKED:
            self.parked.setdefault(target, set()).add(robot)
        self.claims[robot] = new
        if self._matrix is not None:
            self._stale.add(robot)
        self._changed(0, robot, rise)
        self.claimed_at[target] = self.revision

    def merge_sightings(self, rows: Iterable[Sighting]) -> None:
        for row in rows:
            if self.ground and row.key not in self._sightings and is_target(row, self._room):
                self._sightings[row.key] = row
                self.targets.setdefault(row.target, (row.x, row.y))
                self._changed(1, row.key, 1)

    def merge_words(self, rows: Iterable[Word]) -> None:
        places = self.ground.word_count if self.ground else 0
        for place, bits in rows:
            old = self.seen.get(place, 0)
            if (new := bits & ~old & WORD_MASK) and 0 <= place < places:
                self.seen[place] = old | new
                self._changed(2, place, new)

    def merge(self, facts: Facts) -> None:
        self.merge_claims(facts.claims)
        self.merge_sightings(facts.sightings)
        self.merge_words(facts.words)

    def sense(self, targets: Iterable[TargetAt]) -> None:
        self.merge_sightings(sighting(row) for row in targets if row.target not in self.targets)

    def _changed(self, kind: int, key: int, rise: int) -> None:
        weight = (key * key * 2654435761 + key * 40503 + kind * 69069) * 2 + 1
        self._sums[kind * self._buckets + key % self._buckets] += weight * rise
        self.digest = (self.digest + weight * rise) & WORD_MASK
        self._news[kind].add(key)
        self.has_news = True
        self.revision += 1

    def checksums(self) -> tuple[Word, ...]:
        return tuple(map(Word._make, enumerate(total & WORD_MASK for total in self._sums)))

    def differences(self, checksums: Iterable[Word]) -> Facts:
        """Return the rows of every bucket for which another robot has another checksum."""
        sums = dict(enumerate(self._sums))
        places = {place for place, bits in checksums if sums.get(place, bits) & WORD_MASK != bits}
        size = self._buckets
        tables: list[Iterable[int]] = [self.claims, self._sightings, self.seen]
        claims, sightings, words = (
            [key for key in table if kind * size + key % size in places] if places else []
            for kind, table in enumerate(tables)
        )
        return self._rows(claims, sightings, words)

    def take_news(self, always: int) -> Facts:
        """Return the rows that have changed since the last call, and robot `always`'s claim."""
        claims, sightings, words = self._news
        self.forget_news()
        return self._rows(claims | {always}, sightings, words)

    def forget_news(self) -> None:
        self._news, self.has_news = (set(), set(), set()), False

    def _rows(self, claims: Iterable[int], sightings: Iterable[int], words: Iterable[int]) -> Facts:
        return Facts(
            [self.claims[robot] for robot in claims],
            [self._sightings[key] for key in sightings],
            [Word(place, self.seen[place]) for place in words],
        )

    def matrix(self) -> NDArray[np.float64]:
        """Return the claims as rows of numbers, in order of robot."""
        width = len(Claim._fields)
        if self._matrix is None:
            self._matrix = np.zeros((self._mission.robot_count, width))
            self._stale = set(self.claims)
        if stale := list(self._stale):
            numbers = chain.from_iterable(self.claims[robot] for robot in stale)
            self._matrix[stale] = np.fromiter(numbers, float).reshape(-1, width)
            self._stale.clear()
        return self._matrix[self._matrix[:, 1] > 0]
