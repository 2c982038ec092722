"""What a simulated body senses of the bodies around it, live or dead: where they are, not who."""

from __future__ import annotations

from scipy.spatial import cKDTree

from ta_core.model.floor.rays import ray_caster
from ta_core.model.geometry import Point, Points
from ta_core.model.scenario import Scenario
from ta_core.robot.clearance import Clearance

_EDGE = 0.99  # radii from a body's centre


class BodySensor:
    """A robot senses a body within `Clearance.sight` if its centre or either edge is in sight."""

    def __init__(self, scenario: Scenario) -> None:
        self._reach, self._radius = Clearance.of(scenario.settings).sight, scenario.radius
        self._rays = ray_caster(scenario.map.solid) if scenario.map else None
        self._positions: Points | None = None
        self._places: list[Point] = []
        self._near: dict[int, list[int]] = {}

    def sense(self, robot: int, positions: Points) -> list[Point]:
        """Return the centres that `robot` senses, sorted. `positions` is a new array on a move."""
        if positions is not self._positions:
            self._index(positions)
        places, at = self._places, complex(*self._places[robot])
        near = (places[other] for other in self._near.get(robot, ()))
        return sorted(place for place in near if self._in_sight(at, complex(*place)))

    def _index(self, positions: Points) -> None:
        self._positions, self._near = positions, {}
        self._places = [(x, y) for x, y in positions.tolist()]
        pairs = cKDTree(positions).query_pairs(self._reach, output_type="ndarray")
        for one, other in pairs.tolist():
            self._near.setdefault(one, []).append(other)
            self._near.setdefault(other, []).append(one)

    def _in_sight(self, at: complex, centre: complex) -> bool:
        if self._rays is None or self._rays.reaches(at, centre):
            return True
        edge = 1j * (centre - at) / abs(centre - at) * _EDGE * self._radius
        return self._rays.reaches(at, centre + edge) or self._rays.reaches(at, centre - edge)
