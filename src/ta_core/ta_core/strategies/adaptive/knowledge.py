"""What one robot knows: a table that any two robots can merge, in any order, any number of times.

It holds each robot's highest claim, every sighting, and the union of the ground seen. Rows fall
into buckets, each with a checksum, so two robots can find where they differ without listing it
all. Checksums leave out target ids and positions, which differ between real detectors.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import NDArray

from ta_core.geometry import Point
from ta_core.mission import Mission
from ta_core.packets import NO_TARGET, Claim, Sighting, TargetAt, Word
from ta_core.strategies.adaptive.facts import MAX_VERSION, WORD_MASK, Facts, State, sighting
from ta_core.strategies.adaptive.ground import Ground

_MAX_BUCKETS = 64  # of each kind of row
_DRIVING, _PARKED = int(State.DRIVING), int(State.PARKED)


class Knowledge:
    def __init__(self, mission: Mission) -> None:
        self.claims: dict[int, Claim] = {}
        self.parked: dict[int, set[int]] = {}  # by target, who says so; never loses a key
        self.targets: dict[int, Point] = {}  # empty if the mission lists them
        self.seen: dict[int, int] = {}  # the bitmap of `ground`
        self.ground = None if mission.known_targets else Ground(mission)
        self.revision = 0  # rises with every change
        self.digest = 0  # the checksum of all the buckets
        self.has_news = False

        self._mission = mission
        self._since: dict[int, float] = {}  # when each claim was made, on this robot's clock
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

    def merge_claims(self, rows: Iterable[Claim], sent_at: float) -> None:
        claims = self.claims
        for row in rows:
            old = claims.get(row[0])
            if (old[1] if old else 0) < row[1] <= MAX_VERSION:
                self._replace(old, row, sent_at)

    def _replace(self, old: Claim | None, new: Claim, sent_at: float) -> None:
        robot = new.robot
        if old and old.state == _PARKED:
            self.parked[old.target].discard(robot)
        if new.state == _PARKED:
            self.parked.setdefault(new.target, set()).add(robot)
        self.claims[robot], self._since[robot] = new, sent_at - new.age
        self._stale.add(robot)
        self._changed(0, robot, new.version - (old.version if old else 0))

    def merge_sightings(self, rows: Iterable[Sighting]) -> None:
        for row in rows:
            if self.ground and row.key not in self._sightings and row.target != NO_TARGET:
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

    def merge(self, facts: Facts, sent_at: float) -> None:
        self.merge_claims(facts.claims, sent_at)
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

    def differences(self, checksums: Iterable[Word], now: float) -> Facts:
        """Return the rows of every bucket for which another robot has another checksum."""
        sums = dict(enumerate(self._sums))
        places = {place for place, bits in checksums if sums.get(place, bits) & WORD_MASK != bits}
        size = self._buckets
        claims, sightings, words = (
            [key for key in table if kind * size + key % size in places] if places else []
            for kind, table in enumerate((self.claims, self._sightings, self.seen))
        )
        return self._rows(claims, sightings, words, now)

    def take_news(self, now: float, always: int) -> Facts:
        """Return the rows that have changed since the last call, and robot `always`'s claim."""
        claims, sightings, words = self._news
        self.forget_news()
        return self._rows(claims | {always}, sightings, words, now)

    def forget_news(self) -> None:
        self._news, self.has_news = (set(), set(), set()), False

    def claim_now(self, robot: int, now: float) -> Claim:
        """Return a claim for sending. Clocks differ, so it carries its age and not its time."""
        claim = self.claims[robot]
        return Claim(*claim[:-1], now - self._since[robot]) if claim.state == _DRIVING else claim

    def _rows(
        self,
        claims: Collection[int],
        sightings: Collection[int],
        words: Collection[int],
        now: float,
    ) -> Facts:
        return Facts(
            [self.claim_now(robot, now) for robot in claims],
            [self._sightings[key] for key in sightings],
            [Word(place, self.seen[place]) for place in words],
        )

    def matrix(self) -> NDArray[np.float64]:
        """Return a row for each claim, with its fields, but with its time in place of its age."""
        if self._matrix is None:
            self._matrix = np.zeros((self._mission.robot_count, len(Claim._fields)))
        if stale := list(self._stale):
            self._matrix[stale] = [
                (*self.claims[robot][:-1], self._since[robot]) for robot in stale
            ]
            self._stale.clear()
        return self._matrix[self._matrix[:, 1] > 0]
