"""All that a robot knows before it starts."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TypeVar, cast

import numpy as np

from ta_core.model.fleet import Battery, RobotSpec, bounding_spec
from ta_core.model.floor.lanes import Lane
from ta_core.model.floor.paths import Floor, MappedFloor
from ta_core.model.floor.plan import FloorPlan
from ta_core.model.geometry import Box, Point, Points

_Keys = TypeVar("_Keys", bound="SharedKeys")
_PASSING_WIDTH = 5.0  # radii: two bodies and the gap that they plan to keep between them


@lru_cache(maxsize=32)
def floor_of(
    plan: FloorPlan | None, arena: Box, radius: float, lanes: tuple[Lane, ...] = ()
) -> Floor:
    """Return the floor for a body of `radius`, which all callers in a process share."""
    return Floor(arena) if plan is None else MappedFloor(plan, radius, lanes)


@dataclass(frozen=True, kw_only=True)
class SharedKeys:
    """The scenario keys that are the same for every robot, in metres, seconds and radians."""

    arena: Box
    r_comm: float
    r_sense: float  # math.inf when unlimited
    speed: float
    tolerance: float
    tick: float  # the control period, and the time that one radio hop takes
    strategy: str
    levels: int
    cells: int | None
    pick: str
    power: float
    loss: float
    delay: float
    drive: str
    radius: float
    turn_rate: float
    acceleration: float
    turn_acceleration: float = math.inf
    map: FloorPlan | None = None  # cells outside `arena` are blocked
    walls_block_radio: bool = False
    one_way: tuple[Lane, ...] = ()
    pose_noise: float = 0.0  # of physical robots on a map; from the `hardware` section
    task: str = "occupy"
    dwell: float = 0.0
    objective: str = ""  # empty unless the mission has jobs
    go_home: bool = False
    chargers: tuple[Point, ...] = ()
    capacity: float = 1.0
    skills: tuple[str, ...] = ()
    battery: Battery | None = None
    # By robot, if they differ. `speed` and `radius` are then the greatest, and `drive` is
    # differential if any is: what holds for such a robot is safe for all.
    fleet: tuple[RobotSpec, ...] = field(default=(), hash=False)

    @property
    def has_jobs(self) -> bool:
        return bool(self.objective)

    def spec(self, robot: int) -> RobotSpec:
        if self.fleet:
            return self.fleet[robot]
        return RobotSpec._make(getattr(self, name) for name in RobotSpec._fields)

    def for_robot(self: _Keys, robot: int) -> _Keys:
        """Return the keys with one robot's own spec. Robots that are alike share the result."""
        return self._with_spec(self.fleet[robot]) if self.fleet else self

    def for_any_robot(self: _Keys) -> _Keys:
        """Undo `for_robot`, as far as motion goes."""
        return self._with_spec(self._bounding_spec) if self.fleet else self

    def _with_spec(self: _Keys, spec: RobotSpec) -> _Keys:
        if spec not in self._by_spec:
            self._by_spec[spec] = replace(self, **spec._asdict())
        return cast(_Keys, self._by_spec[spec])

    @cached_property
    def _by_spec(self) -> dict[RobotSpec, SharedKeys]:
        return {}

    @cached_property
    def _bounding_spec(self) -> RobotSpec:
        return bounding_spec(self.fleet)

    @cached_property
    def least_speed(self) -> float:
        return min((spec.speed for spec in self.fleet), default=self.speed)

    @cached_property
    def all_skills(self) -> tuple[str, ...]:
        specs = self.fleet or [self.spec(0)]
        return tuple(sorted({skill for spec in specs for skill in spec.skills}))

    @property
    def floor(self) -> Floor:
        """Paths and lines of sight as a robot plans them, `wall_margin` further from walls."""
        return floor_of(self.map, self.arena, self.radius + self.wall_margin, self.one_way)

    @cached_property
    def wall_margin(self) -> float:
        """The gap that a path leaves between a body and a wall, where it can leave no more."""
        if self.ideal or self.map is None:
            return 0.0
        return max(self.radius, min(self.tolerance, self.map.resolution)) / 10 + 3 * self.pose_noise

    @property
    def ideal(self) -> bool:
        """Whether the robots are the paper's: points that turn at once and never collide."""
        return self.drive == "point" and self.radius == 0

    @property
    def has_narrow_places(self) -> bool:
        """Whether two bodies may be unable to pass each other, and so swap goals."""
        narrowest = 0.0 if self.map else min(self.arena.size)
        return narrowest < _PASSING_WIDTH * self.radius

    @property
    def about_turn(self) -> float:
        """The time that a robot takes to turn round on the spot."""
        if self.drive != "differential":
            return 0.0
        return math.pi / self.turn_rate + self.turn_rate / self.turn_acceleration

    @property
    def hop(self) -> float:
        """The longest that a packet takes to arrive, if it does."""
        return self.tick + self.delay

    def tick_at(self, time: float) -> int:
        """Return the first tick that is not before `time`, which is finite."""
        return math.ceil(time / self.tick - 1e-6)

    def travel_time(self, distance: float) -> float:
        """Return a time within which any robot, from rest, drives `distance` and stops."""
        time = distance / self.least_speed + self.tick
        if self.drive == "differential":
            time += self.about_turn + 2 * self.speed / self.acceleration
        if self.map:
            time = 1.25 * time + 8 * self.tick  # the allowance for corners
        return time * (1.5 if self.radius > 0 else 1.0)  # and for giving way


@dataclass(frozen=True, kw_only=True)
class Settings(SharedKeys):
    """The shared keys and nothing else. A `Scenario` is not one, as it holds true positions."""


@dataclass(frozen=True, kw_only=True)
class Mission(Settings):
    """The mission's constants. They hold no robot's position."""

    id: int  # packets from another mission are dropped
    robot_count: int
    target_count: int  # at the start
    # All of those if `r_sense` is unlimited, otherwise none. Hashing them would slow every cache.
    known_targets: tuple[Point, ...] = field(hash=False)

    @property
    def tour_time(self) -> float:
        """A time within which one robot can try every target: a tour of n is about √n sides."""
        return 2 * math.sqrt(self.target_count) * self.travel_time(self.floor.diameter)

    @cached_property
    def known_points(self) -> Points:
        """`known_targets` as a read-only array, which the robots of one process share."""
        points = np.array(self.known_targets, dtype=float).reshape(-1, 2)
        points.flags.writeable = False
        return points
