"""What one robot knows: a table that any two robots can merge, in any order, any number of times.

It holds each robot's newest claim, every sighting, and the union of the ground seen. Rows fall
into buckets, each with a checksum, so two robots can find where they differ without listing it
all. Checksums leave out target ids and positions, which differ between real detectors.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import Claim, Packet, Sighting, TargetAt, Word
from ta_core.strategies.adaptive.facts import (
    Facts,
    is_plausible_sighting,
    new_sighting,
)
from ta_core.strategies.adaptive.search import SearchGrid
from ta_core.strategies.claims import ClaimState, is_newer, is_plausible_claim, plausible_area
from ta_core.strategies.coverage import WORD_MASK

CLAIMS, SIGHTINGS, WORDS = range(3)  # the kinds of row
_MAX_BUCKETS = 64  # of each kind of row
_MIN_SIGHTING_LIMIT = 1024
_PARKED = ClaimState.PARKED.value


@cache
def _only(robot: int) -> frozenset[int]:
    """Return a set that the robots of one process share, where each would hold thousands."""
    return frozenset((robot,))


class Knowledge:
    """The table, with its checksums and the keys of the rows that have yet to be passed on."""

    def __init__(self, mission: Mission) -> None:
        self.claims: dict[int, Claim] = {}
        self.parked: dict[int, frozenset[int]] = {}  # by target, who says so; never loses a key
        self.watched: int | None = None  # a target
        self.watched_claimed_at = 0  # the revision of the last claim on it
        self.targets: dict[int, Point] = {}  # empty if the mission lists them
        self.coverage = None if mission.known_targets else SearchGrid(mission)
        self.revision = 0  # rises with every change
        self.digest = 0  # the checksum of all the buckets
        self.has_news = False

        self._mission, self._area = mission, plausible_area(mission.arena)
        self._seen = self.coverage.seen if self.coverage else {}
        self._sightings: dict[int, Sighting] = {}
        # Each robot's detector may give a target another key, and again after each restart.
        self._sighting_limit = max(mission.robot_count * mission.target_count, _MIN_SIGHTING_LIMIT)
        self._buckets = min(_MAX_BUCKETS, math.isqrt(2 * mission.robot_count) + 1)
        self._sums = [0] * self._buckets * (3 if self.coverage else 1)
        self._news: tuple[set[int], set[int], set[int]] = set(), set(), set()
        self._matrix: NDArray[np.float64] | None = None
        self._stale: set[int] = set()  # rows of the matrix

    @property
    def knows_every_target(self) -> bool:
        return not self.coverage or len(self.targets) == self._mission.target_count

    @property
    def progress(self) -> int:
        """A count that never falls, and is at most twice the number of targets."""
        return len(self.parked) + len(self.targets)

    @property
    def has_new_claims(self) -> bool:
        return bool(self._news[CLAIMS])

    def has_plan_for_over(self, robots: int) -> bool:
        """Return whether its census knew every target, and more than so many robots."""
        return self.knows_every_target and len(self.claims) > robots

    def locate(self, position: Point) -> None:
        """Take the robot's position, for knowledge that depends on it."""

    def is_taken(self, target: int, robot: int, at_target: bool) -> bool:
        """Return whether another than `robot` is said to be parked on `target`."""
        return any(other != robot for other in self.parked.get(target, ()))

    def missed_by(self, packet: Packet, first_heard: bool) -> list[Claim]:
        """Return the claims that the sender needs, and would not get by comparing checksums."""
        return []

    def merge_claims(self, rows: Iterable[Claim]) -> None:
        """Store each plausible claim that is newer than the one held for its robot."""
        claims = self.claims
        for row in rows:
            old = claims.get(row[0])
            newer = old is None or (old[1] != row[1] and is_newer(row[1], old[1]))
            if newer and is_plausible_claim(row, self._area):
                self.put(row)

    def put(self, new: Claim) -> None:
        """Replace a robot's claim with `new`, which the caller knows to be newer."""
        robot, rise, state, target = new[:4]
        if old := self.claims.get(robot):
            rise -= old.version
            if old.state == _PARKED:
                self.parked[old.target] -= _only(robot)
        if state == _PARKED:
            others = self.parked.get(target)
            self.parked[target] = others | _only(robot) if others else _only(robot)
        self.claims[robot] = new
        if self._matrix is not None:
            self._stale.add(robot)
        self._claim_changed(new, rise)
        if target == self.watched:
            self.watched_claimed_at = self.revision

    def watch(self, target: int) -> None:
        """Record from now on when `target` is claimed, as it has just been."""
        self.watched, self.watched_claimed_at = target, self.revision

    def merge_sightings(self, rows: Iterable[Sighting]) -> None:
        """Store each new, plausible sighting. A full table takes only those of unknown targets."""
        if not self.coverage:
            return
        for row in rows:
            if row.key in self._sightings or not is_plausible_sighting(row, self._area):
                continue
            if len(self._sightings) < self._sighting_limit or row.target not in self.targets:
                self._sightings[row.key] = row
                self.targets.setdefault(row.target, (row.x, row.y))
                self._changed(SIGHTINGS, row.key, 1)

    def merge_words(self, rows: Iterable[Word]) -> None:
        """Mark these cells of the coverage grid as seen."""
        if self.coverage:
            for place, new_bits in self.coverage.mark(rows):
                self._changed(WORDS, place, new_bits)

    def merge(self, facts: Facts) -> None:
        self.merge_claims(facts.claims)
        self.merge_sightings(facts.sightings)
        self.merge_words(facts.words)

    def sense(self, targets: Iterable[TargetAt]) -> None:
        """Store this robot's own sightings of the targets that it did not know."""
        self.merge_sightings(new_sighting(row) for row in targets if row.target not in self.targets)

    def _claim_changed(self, claim: Claim, rise: int) -> None:
        self._changed(CLAIMS, claim.robot, rise)

    def _changed(self, kind: int, key: int, rise: int) -> None:
        """Record that a row's value rose, or fell. Checksums are weighted sums of the values."""
        weight = (key * key * 2654435761 + key * 40503 + kind * 69069) * 2 + 1
        self._sums[kind * self._buckets + key % self._buckets] += weight * rise
        self.digest = (self.digest + weight * rise) & WORD_MASK
        self._news[kind].add(key)
        self.has_news = True
        self.revision += 1

    def checksums(self) -> tuple[Word, ...]:
        """Return the checksum of each bucket."""
        return tuple(map(Word._make, enumerate(total & WORD_MASK for total in self._sums)))

    def differences(self, checksums: Iterable[Word]) -> Facts:
        """Return the rows of every bucket for which another robot has another checksum."""
        sums = dict(enumerate(self._sums))
        places = {place for place, bits in checksums if sums.get(place, bits) & WORD_MASK != bits}
        size = self._buckets
        tables: list[Iterable[int]] = [self.claims, self._sightings, self._seen]
        claims, sightings, words = (
            [key for key in table if kind * size + key % size in places] if places else []
            for kind, table in enumerate(tables)
        )
        return self._rows(claims, sightings, words)

    def take_news(self, always: int) -> Facts:
        """Return the rows that have changed since the last call, and robot `always`'s claim."""
        claims, sightings, words = self._news
        self.clear_news()
        return self._rows(claims | {always}, sightings, words)

    def clear_news(self) -> None:
        """Treat every row as passed on."""
        self._news, self.has_news = (set(), set(), set()), False

    def _rows(self, claims: Iterable[int], sightings: Iterable[int], words: Iterable[int]) -> Facts:
        return Facts(
            [self.claims[robot] for robot in claims],
            [self._sightings[key] for key in sightings],
            [Word(place, self._seen[place]) for place in words],
        )

    def drop_matrix(self) -> None:
        """Free the memory of `matrix`, until it is next asked for."""
        self._matrix, self._stale = None, set()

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
