"""A scenario with every key resolved: the truth that robots have to find out."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

from ta_core.geometry import Point
from ta_core.mission import Mission, Settings


class Crash(NamedTuple):
    """At mission time `at`, `robot` stops and falls silent."""

    robot: int
    at: float


@dataclass(frozen=True, kw_only=True)
class Scenario(Settings):
    """One mission. Make it with `load_scenario` or `make_scenario`, which check every key."""

    robots: tuple[Point, ...]
    targets: tuple[Point, ...]
    seed: int
    crashes: tuple[Crash, ...]
    time_limit: float

    def mission(self, mission_id: int = 0) -> Mission:
        """Return the part of the scenario that a robot may know."""
        return Mission(
            **{field.name: getattr(self, field.name) for field in fields(Settings)},
            id=mission_id,
            robot_count=len(self.robots),
            target_count=len(self.targets),
            known_targets=self.targets if math.isinf(self.r_sense) else (),
        )
