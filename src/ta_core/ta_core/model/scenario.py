"""A scenario with every key resolved: the truth that robots have to find out."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from ta_core.model.errors import InputError
from ta_core.model.floor.paths import Floor
from ta_core.model.geometry import Point
from ta_core.model.mission import Mission, Settings, SharedKeys, floor_of


class Crash(NamedTuple):
    """At mission time `at`, `robot` stops and falls silent."""

    robot: int
    at: float


class Cylinder(NamedTuple):
    """An obstacle that stands in the world and is on no robot's map."""

    x: float
    y: float
    radius: float


@dataclass(frozen=True, kw_only=True)
class Scenario(SharedKeys):
    """One mission. Make it with `load_scenario` or `make_scenario`, which check every key."""

    robots: tuple[Point, ...]
    targets: tuple[Point, ...]
    seed: int
    crashes: tuple[Crash, ...]
    time_limit: float
    clutter: tuple[Cylinder, ...] = ()

    @property
    def settings(self) -> Settings:
        """The keys that every robot shares, without any position."""
        return Settings(**self._shared())

    @property
    def exact_floor(self) -> Floor:
        """The floor with no `wall_margin`, on which the optimum is measured."""
        return floor_of(self.map, self.arena, self.radius)

    def mission(self, mission_id: int = 0) -> Mission:
        """Return the part of the scenario that a robot may know."""
        return Mission(
            **self._shared(),
            id=mission_id,
            robot_count=len(self.robots),
            target_count=len(self.targets),
            known_targets=self.targets if math.isinf(self.r_sense) else (),
        )

    def refuse_clutter(self) -> None:
        """Raise InputError if there is clutter, for an engine that cannot simulate it."""
        if self.clutter:
            raise InputError(
                "clutter needs physics and a lidar; use the engine gazebo, or no clutter"
            )

    def _shared(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(SharedKeys)}
