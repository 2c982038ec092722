"""Which targets the walls of a map leave within the robots' reach."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ta_core.model.geometry import Mask, Point
from ta_core.model.scenario import Scenario


class Reachability:
    """The connected regions of the floor that hold the starts, and the `targets` by id."""

    def __init__(self, scenario: Scenario, targets: Mapping[int, Point]) -> None:
        regions = scenario.floor.regions(np.array([*scenario.robots, *targets.values()]))
        alone = np.flatnonzero(regions < 0)  # with no room to move
        regions[alone] = regions.max() + 1 + np.arange(len(alone))
        self._named = scenario.name_targets
        self._count = int(regions.max()) + 1
        self._robots, self._targets = np.split(regions, [len(scenario.robots)])
        self._ids = np.array(list(targets), dtype=np.int64)
        self._width = 2 * (scenario.radius + scenario.wall_margin) if scenario.radius else 0.0
        self._each = len(targets) if scenario.task == "visit" else 1  # that a robot can serve

    def most_served(self, alive: Mask) -> int:
        """Return how many targets the live robots can serve."""
        robots = np.bincount(self._robots[alive], minlength=self._count) * self._each
        return int(np.minimum(robots, np.bincount(self._targets, minlength=self._count)).sum())

    def problem(self, alive: Mask) -> str:
        """Return, in words, why the walls do not let the mission complete, or "" if they do."""
        if self._count == 1:
            return ""
        wide = f" that is {self._width:.3g} m wide" if self._width else ""
        if walled_off := self._ids[~np.isin(self._targets, self._robots)].tolist():
            return f"{self._named(*walled_off)} walled off: no robot has a path{wide} there"
        if self.most_served(alive) == min(int(alive.sum()) * self._each, len(self._targets)):
            return ""
        robots = np.bincount(self._robots[alive], minlength=self._count) * self._each
        short = robots < np.bincount(self._targets, minlength=self._count)
        targets = self._ids[short[self._targets]].tolist()
        return f"{self._named(*targets)} walled off: too few robots have a path{wide} there"
