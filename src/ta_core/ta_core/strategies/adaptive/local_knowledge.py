"""What a robot of a large fleet knows: the claims near it, and a bit for each taken target.

Passing every claim to every robot is work that grows with the square of the fleet. Here a claim
travels only as far as the horizon, and only `TakenTargets` is kept in sync across the fleet. It
alone says which targets are free, so a claim that is stale or missing costs distance at most.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, Claim, Packet, Word
from ta_core.strategies.adaptive.facts import Facts
from ta_core.strategies.adaptive.knowledge import CLAIMS, Knowledge
from ta_core.strategies.adaptive.taken_targets import TakenTargets
from ta_core.strategies.claims import ClaimState, is_newer

_MAX_SHARING_FLEET = 2000  # robots that pass on every claim, which saves a fifth of the distance
_NEAR_ROBOTS = 30  # within the horizon, if the fleet is spread evenly
_LEAST_HORIZON = 1.5  # of r_comm
_BUCKETS = 32
_PRIME = 2**30 - 35  # Python divides twice as fast by a number of 30 bits as by one of 31
_PARKED = ClaimState.PARKED.value


def is_local(mission: Mission) -> bool:
    """Return whether robots keep `LocalKnowledge`. Its bitmaps need target ids that all share."""
    return mission.robot_count > _MAX_SHARING_FLEET and bool(mission.known_targets)


class LocalKnowledge(Knowledge):
    """The knowledge of `robot`. Call `locate` as it moves."""

    def __init__(self, robot: int, mission: Mission, position: Point) -> None:
        super().__init__(mission)
        self._position = position
        self.taken = TakenTargets(mission)
        self._robot = robot
        self._unsent = 0  # the bits of `taken` that are news
        self._progress = 0
        even = math.sqrt(_NEAR_ROBOTS * mission.floor.area / (math.pi * mission.robot_count))
        self.horizon = max(even, _LEAST_HORIZON * mission.r_comm)

    @property
    def progress(self) -> int:
        return self._progress

    def has_plan_for_over(self, robots: int) -> bool:
        return super().has_plan_for_over(robots) or bool(self.taken.bits)  # it came with the plan

    def locate(self, position: Point) -> None:
        self._position = position

    def checksums(self) -> tuple[Word, ...]:
        return tuple(map(Word, range(_BUCKETS), self._bucket_sums()))

    def differences(self, checksums: Iterable[Word]) -> Facts:
        theirs = dict(checksums)
        differs = np.array([theirs.get(at, s) != s for at, s in enumerate(self._bucket_sums())])
        places = np.flatnonzero(self.taken.words())
        return Facts(words=self.taken.rows(places[differs[places % _BUCKETS]]))

    def take_news(self, always: int) -> Facts:
        unsent = self._unsent
        words = self.taken.rows(np.flatnonzero(self.taken.words(unsent))) if unsent else []
        return super().take_news(always)._replace(words=words)

    def clear_news(self) -> None:
        super().clear_news()
        self._unsent = 0

    def missed_by(self, packet: Packet, first_heard: bool) -> list[Claim]:
        """Return the live claims to a newcomer, and to a restarted robot its own, to overrule."""
        held = self.claims.get(packet.sender)
        if held is None:
            return [row for row in self.claims.values() if first_heard and row.state != _PARKED]
        said = (row.version for row in packet.claims if row.robot == packet.sender)
        return [held] if is_newer(held.version, next(said, held.version)) else []

    def merge_claims(self, rows: Iterable[Claim]) -> None:
        """Store the newer claims that pass within the horizon, or are by a robot that it knows."""
        claims, robot = self.claims, self._robot
        super().merge_claims([r for r in rows if r[0] in claims or r[0] == robot or self._near(r)])

    def put(self, new: Claim) -> None:
        """Also mark a target that the robot has parked on, or has left."""
        old = self.claims.get(new.robot)
        super().put(new)
        if old and old.state == _PARKED and not self.parked[old.target]:
            self._mark(old.target, taken=False)
        own = new.robot == self._robot  # another's claim may be older than a change in the bitmaps
        if new.state == _PARKED and (own or not self.taken.changes(new.target)):
            self._mark(new.target, taken=True)

    def merge_words(self, rows: Iterable[Word]) -> None:
        """Merge these words of `taken`, and overrule any that call this robot's target free."""
        if gained := self.taken.merge(rows):
            self._unsent |= gained
            self.digest = self.taken.bits % _PRIME
            self.has_news = True
            self.revision += 1
            self._progress += 1
            own = self.claims.get(self._robot)
            if own and own.state == _PARKED:
                self._mark(own.target, taken=True)

    def is_taken(self, target: int, robot: int, at_target: bool) -> bool:
        """Go by the bit. At the target, want a claim too: the bit may be from before a restart."""
        return target in self.taken and (not at_target or super().is_taken(target, robot, True))

    def free_all(self) -> None:
        """Mark every target as free. Each robot that is parked on one will overrule that."""
        taken = np.flatnonzero(self.taken.mask()).tolist()
        self.merge_words([self.taken.change(target) for target in taken])

    def matrix(self) -> NDArray[np.float64]:
        numbers = chain.from_iterable(sorted(self.claims.values()))
        return np.fromiter(numbers, float).reshape(-1, len(Claim._fields))

    def _claim_changed(self, claim: Claim, rise: int) -> None:
        """Leave claims out of the checksums, as no two robots have the same horizon."""
        self.revision += 1
        if claim.state != _PARKED or claim.robot == self._robot:
            self._news[CLAIMS].add(claim.robot)
            self.has_news = True

    def _bucket_sums(self) -> list[int]:
        words = self.taken.words().astype(np.int64)
        places = np.arange(len(words))
        weighted = words * (2 * places * places % _PRIME + 1) % _PRIME
        sums = np.bincount(places % _BUCKETS, weighted, minlength=_BUCKETS).astype(np.int64)
        return list((sums % _PRIME).tolist())

    def _mark(self, target: int, taken: bool) -> None:
        if target != NO_TARGET and (target in self.taken) != taken:
            self.merge_words([self.taken.change(target)])

    def _near(self, claim: Claim) -> bool:
        """Return whether the straight line from the claim's start to its goal is in the horizon."""
        _, _, _, _, x, y, from_x, from_y, _ = claim
        dx, dy = x - from_x, y - from_y
        px, py = self._position[0] - from_x, self._position[1] - from_y
        along = min(max((px * dx + py * dy) / (dx * dx + dy * dy or 1.0), 0.0), 1.0)
        return math.hypot(px - along * dx, py - along * dy) <= self.horizon
