"""A robot's battery: how far it really takes the robot, and when and where the robot charges.

A robot *needs* a charger when it could not reach one from its next goal (`routing/charging.py`).
With no work, it goes to a free one if that is worth the way. Robots that want one charger tell each
other so, and it goes to the first of these: one that needs it; one that is on it; the emptiest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Point
from ta_core.model.messages import ChargerClaim
from ta_core.model.mission import Mission
from ta_core.model.work import CHARGED
from ta_core.routing.charging import choose_charger, top_up, usable, ways
from ta_core.strategies.shared.timing import timing

_WORTH_CHARGING = 0.1  # of a full charge: the least that an idle robot must gain
_PRIOR = 0.02  # of a full charge: the weight of the stated range against what was measured
_EMPTY = 0.005  # a body stands still below this level
_NO_RISE = 60.0  # seconds on a charger, besides a twentieth of `charge_time`, until it is given up
_FURTHER = 0.1  # of what it gains: how much further an idle robot drives if the nearest is taken
_SAY_EVERY = 12  # periods, while it charges


class _Heard(NamedTuple):
    claim: ChargerClaim
    until: float


class Charging:
    """Call `read` and `hear` with what comes in, and then `decide`, at each step."""

    def __init__(self, robot: int, mission: Mission) -> None:
        self._robot, self._body, self._timing = robot, mission.for_robot(robot), timing(mission)
        assert self._body.battery
        self._battery, self._places = self._body.battery, mission.chargers
        self.level = 1.0
        self.charger = -1  # the one that it has chosen
        self.is_needed = self.is_on_it = False
        self.is_ordered = False  # by the operator, to charge now
        self.is_queued = False  # another robot has the better claim to it
        self.wants_one = False  # it is idle and low, and every charger is taken
        self.refusal = ""  # why it cannot drive to its goal
        self._until = 0.0  # the level at which it leaves
        self._metres, self._used = _PRIOR * self._battery.range, _PRIOR
        self._counted: tuple[float, Point, float] | None = None  # time, place and level
        self._heard: dict[int, _Heard] = {}
        self._barred: dict[int, float] = {}
        self._shunned: dict[int, float] = {}  # barred when it fell idle, and its level then
        self._rose = -math.inf, 0.0  # when its level last rose on the charger, and to what
        self._decided_for: object = None
        self._decide_at = self._say_at = -math.inf
        self._back: tuple[Point | None, float] = None, 0.0  # of `_way_back`
        self._points = np.reshape(self._places, (-1, 2))
        self._between = self._body.floor.distances(self._points, self._points)

    @property
    def range(self) -> float:
        """Metres on a full charge: what it has measured, if that is less than is stated."""
        return min(self._metres / max(self._used, 1e-9), self._battery.range)

    @property
    def reach(self) -> float:
        return usable(self._body, self.level, self.range)

    @property
    def full(self) -> float:
        return usable(self._body, 1.0, self.range)

    @property
    def is_empty(self) -> bool:
        """Whether it must not even give way. A point never drives further than it has planned."""
        return not self._body.ideal and self.level < _EMPTY

    @property
    def promised_reach(self) -> float:
        return usable(self._body, self._until if self.is_needed else self.level, self.range)

    def promise(self, now: float, position: Point) -> tuple[Point, float]:
        """Return where it will be once it has charged as it must, and after how long."""
        if not self.is_needed:
            return position, 0.0
        place = self._places[self.charger]
        arrives = max(math.dist(position, place) / self._body.speed, self._wait(now))
        return place, arrives + self._seconds_left

    def read(self, now: float, position: Point, level: float) -> None:
        """Take the battery's reading. Only what is used while it drives counts for the range."""
        self.level, (then, there, before) = level, self._counted or (now, position, level)
        metres = math.dist(position, there)
        if not self._counted or level > before or now - then > 4 * metres / self._body.speed + 5:
            self._counted = now, position, level
        elif metres > 2 * self._body.tolerance:
            kept = 1 - min(before - level, 1.0)  # so that it follows a battery that ages
            self._metres, self._used = kept * self._metres + metres, kept * self._used
            self._used += before - level
            self._counted = now, position, level

    def hear(self, now: float, robot: int, claim: ChargerClaim) -> None:
        before = self._heard.pop(robot, None)
        if claim.charger < len(self._places):
            longest = self._battery.charge_time + self._timing.patience
            self._heard[robot] = _Heard(claim, now + min(claim.seconds, longest))
        if not before or before.claim[2:] != claim[2:]:
            self._decide_at = -math.inf
        own = self._own_rank(self.charger, self.is_needed)
        if claim.charger == self.charger and self._rank(claim, robot) < own:
            self._say_at = min(self._say_at, now + self._body.hop)

    def bar(self, now: float) -> None:
        """Give up the chosen charger for a while."""
        self._barred[self.charger] = now + 4 * self._timing.patience
        self.charger, self._decide_at = -1, -math.inf

    def decide(
        self,
        now: float,
        position: Point,
        goals: Sequence[Point],
        *,
        is_idle: bool,
        is_loaded: bool,
        due: Callable[[float], bool],
    ) -> None:
        """Choose a charger or none, on the way to `goals`. An idle robot's goal is its home."""
        self._follow(now, position, due)
        situation = goals[:1], is_idle, self.is_ordered
        if situation != self._decided_for or now >= self._decide_at:
            self._decided_for, self._decide_at = situation, now + self._timing.period
            self._heard = {r: heard for r, heard in self._heard.items() if heard.until > now}
            before = self.charger, self.is_needed
            self._choose(now, position, goals, is_idle, is_loaded)
            if (self.charger, self.is_needed) != before:
                self._say_at, self._rose = now, (now, self.level)
                self._follow(now, position, due)
        self.is_queued = self.charger >= 0 and self._wait(now) > 0
        if self.wants_one or self.refusal or (self.charger >= 0 and not self.is_on_it):
            due(self._decide_at)

    def speak(
        self, now: float, position: Point, due: Callable[[float], bool]
    ) -> ChargerClaim | None:
        """Return its claim, if that is due. One past the last charger withdraws a claim."""
        if math.isinf(self._say_at) or not due(self._say_at):
            return None
        if self.charger < 0:
            self._say_at = math.inf
            return ChargerClaim(self.level, 0.0, len(self._places), False, False)
        self._say_at = now + self._timing.period * (_SAY_EVERY if self.is_on_it else 1)
        due(self._say_at)
        way = math.dist(position, self._places[self.charger])
        seconds = self._body.travel_time(way) + self._seconds_left
        return ChargerClaim(self.level, seconds, self.charger, self.is_needed, self.is_on_it)

    @property
    def _seconds_left(self) -> float:
        return max(self._until - self.level, 0.0) * self._battery.charge_time

    def _follow(self, now: float, position: Point, due: Callable[[float], bool]) -> None:
        """Leave the charger once the level is reached, or if it does not charge."""
        place = self._places[self.charger] if self.charger >= 0 else None
        self.is_on_it = bool(place and math.dist(position, place) <= self._body.tolerance)
        if not self.is_on_it or self.is_queued or self.level > self._rose[1]:
            self._rose = now, self.level
        if not self.is_on_it:
            return
        if self.level >= self._until - 1e-9:
            self.charger, self.is_needed, self.is_on_it = -1, False, False
            self._decide_at, self._say_at = -math.inf, now
        elif due(self._rose[0] + _NO_RISE + self._battery.charge_time / 20):
            self.bar(now)
            self.is_needed = self.is_on_it = False
        else:
            due(now + max(self._seconds_left, self._body.tick))

    def _choose(
        self, now: float, position: Point, goals: Sequence[Point], is_idle: bool, is_loaded: bool
    ) -> None:
        floor, reach, full = self._body.floor, self.reach, self.full
        goal = goals[0] if goals else position
        leg = floor.distance(position, goal) if goals else 0.0
        is_short = leg > self._body.tolerance and reach < leg + self._way_back(goal)
        must = is_short or (self.is_needed and self.charger >= 0 and not is_idle)
        must |= self.is_ordered and self.level < CHARGED
        self.refusal, self.wants_one = "", False
        # An idle robot comes to rest for good, unless its battery drains as it stands.
        barred = {charger: self.level for charger, until in self._barred.items() if until > now}
        kept = {c: level for c, level in self._shunned.items() if level < self.level + 0.1}
        self._shunned = barred | kept if is_idle and not must else {}
        may_gain = full - (reach - leg) >= _WORTH_CHARGING * full or self.charger >= 0
        if not (must or (is_idle and may_gain)):
            self.charger, self.is_needed = -1, False
            return
        there = here = np.zeros((2, 0))
        if self._places:
            there = here = floor.distances(np.array([position, goal]), self._points)
            if self._body.one_way:
                here = floor.distances(self._points, np.array([goal, goal])).T
        (out, _), (_, onward), (_, back) = ways(there, here, self._between, full)
        metres_left = self.level * self.range
        costs = [
            math.inf
            if charger in barred
            or charger in self._shunned
            or way > metres_left
            or (way <= self._body.tolerance and self.level >= 1 - 1e-9)
            else onward[charger] * bool(goals)
            for charger, way in enumerate(out)
        ]
        waits = self._waits(now, must)
        if not must:
            self._choose_while_idle(now, out, costs, waits, full - (reach - leg))
            return
        for charger, wait in waits.items():
            costs[charger] += wait * self._body.speed
        if self.is_on_it or (self.is_needed and self.charger >= 0 and not is_short):
            charger = self.charger
        elif (charger := choose_charger(reach, out, costs)) < 0:
            self.refusal = "has too little charge to get there" * is_short
        self.charger, self.is_needed = charger, charger >= 0
        if charger >= 0:
            rest = sum(math.dist(*leg) for leg in pairwise(goals)) + back
            wanted = max(onward[charger] + rest, 0.0 if is_loaded else top_up(self._body, full))
            level = self.level + (wanted + 0.01 * full - reach) / full
            self._until = 1.0 if is_idle or wanted >= full else min(level, 1.0)

    def _choose_while_idle(
        self, now: float, out: list[float], costs: list[float], waits: dict[int, float], gain: float
    ) -> None:
        """`gain` less a charger's cost is what it would have more, at its home if it has one."""
        least, reach = _WORTH_CHARGING * self.full, max(self.reach, min(out, default=0.0))
        worth = [c for c, cost in enumerate(costs) if gain - cost >= least and out[c] <= reach]
        furthest = min((out[c] for c in worth), default=0.0) + _FURTHER * gain
        worth = [charger for charger in worth if out[charger] <= furthest]
        if self.charger < 0 or self.charger in waits or math.isinf(costs[self.charger]):
            free = ((out[c] + costs[c], c) for c in worth if c not in waits)
            self.charger = min(free, default=(0.0, -1))[1]
        self.is_needed, self._until = False, 1.0
        self.wants_one = self.charger < 0 and bool(worth)
        if self.wants_one:
            self._decide_at = max(self._decide_at, now + min(waits[c] for c in worth))

    def _way_back(self, goal: Point) -> float:
        """Return the length from `goal` to the nearest charger; 0 if there is none at all."""
        if goal != self._back[0] and self._places:
            lengths = self._body.floor.distances(np.array([goal]), self._points)
            self._back = goal, float(lengths.min())
        return self._back[1]

    def _wait(self, now: float) -> float:
        return self._waits(now, self.is_needed, self.charger).get(self.charger, 0.0)

    def _waits(self, now: float, needed: bool, only: int | None = None) -> dict[int, float]:
        """Return for how long robots with a better claim will hold each charger that they do."""
        waits: dict[int, float] = {}
        for robot, (claim, until) in self._heard.items():
            if until <= now or only not in (None, claim.charger):
                continue
            if self._rank(claim, robot) > self._own_rank(claim.charger, needed):
                waits[claim.charger] = waits.get(claim.charger, 0.0) + until - now
        return waits

    def _own_rank(self, charger: int, is_needed: bool) -> tuple[bool, bool, float, int]:
        is_on_it = self.is_on_it and charger == self.charger
        return self._rank(ChargerClaim(self.level, 0.0, 0, is_needed, is_on_it), self._robot)

    @staticmethod
    def _rank(claim: ChargerClaim, robot: int) -> tuple[bool, bool, float, int]:
        """Levels are rounded, and left out on the charger, so that both robots rank alike."""
        return (
            claim.is_needed,
            claim.is_on_it,
            -round(claim.level * 5) * (not claim.is_on_it),
            robot,
        )
