"""The base of the baselines for targets that are visited, appear or vanish."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from ta_core.model.geometry import Point, Points
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, TargetAt
from ta_core.robot.brain import Senses
from ta_core.strategies.shared import marks
from ta_core.strategies.shared.brain import FleetBrain
from ta_core.strategies.shared.search_grid import search_grid

_NEAREST_PATCHES = 16  # by air: those that are worth finding a path to


class Chooser(FleetBrain):
    """A robot that chooses its own targets, and searches if it has none. It implements `pick`."""

    def __init__(self, robot: int, mission: Mission) -> None:
        super().__init__(robot, mission)
        self.targets: list[int] = []  # the jobs of `route`

    @abstractmethod
    def pick(self, senses: Senses) -> None:
        """Update `targets`, with open jobs."""

    def choose(self, senses: Senses) -> None:
        if self.runner and self.runner.held:  # it does one job at a time
            return
        self.targets = list(dict.fromkeys(s.target for s in self.route if s.target != NO_TARGET))
        self.pick(senses)
        if self.targets or self.job != NO_TARGET:
            self.route = [TargetAt(job, *at) for job in self.targets for at in self._places(job)]
        if not (self.route or senses.stuck) and self.search.is_on:
            self.route = self._place_to_search()

    def free_targets(self) -> list[int]:
        """Return the open jobs, without those that it gave up or that others are parked on."""
        jobs, held = self.table.open_jobs()
        here = np.hypot(*(self.table.places(jobs) - self.position).T) <= self.mission.tolerance
        # If another robot is here too, the two hear each other.
        free = jobs[~marks.is_taken(held) | here | (jobs == self.job)].tolist()
        return sorted(job for job in free if job not in self.barred)

    def points(self, targets: Sequence[int]) -> Points:
        return self.table.places(np.array(targets, dtype=np.int64))

    def distances(self, targets: Sequence[int]) -> list[float]:
        """Return how far the robot has to drive to each of these open jobs."""
        here = np.array([self.position])
        return list(
            self.mission.for_robot(self.robot)
            .floor.distances(here, self.points(targets))[0]
            .tolist()
        )

    def nearest(self, targets: Sequence[int], most: int) -> list[tuple[float, int]]:
        """Return the length of the path to each of the `most` nearest by air, shortest first."""
        gaps = np.hypot(*(self.points(targets) - self.position).T)
        chosen = [targets[index] for index in gaps.argsort(kind="stable")[:most].tolist()]
        pairs = zip(self.distances(chosen), chosen, strict=True)
        return sorted(pair for pair in pairs if math.isfinite(pair[0]))

    def _places(self, job: int) -> list[Point]:
        details = self.table.details.get(job)
        return [stop.place for stop in details.stops] if details else [self.table.place(job)]

    def _place_to_search(self) -> list[TargetAt]:
        """Return the nearest unseen place, if possible not in a patch that a lower id searches."""
        floor, (ids, goals, _) = self.mission.floor, self.search.patches()
        others = self.neighbours.working(self.now).items()
        sought = [other.hello.stops[0][1:] for robot, other in others if robot < self.robot]
        taken = np.isin(ids, search_grid(self.mission).patch_of(np.reshape(sought, (-1, 2))))
        penalties = floor.diameter * taken
        near = (np.hypot(*(goals - self.position).T) + penalties).argsort()[:_NEAREST_PATCHES]
        costs = floor.distances(np.array([self.position]), goals[near])[0] + penalties[near]
        return [TargetAt(NO_TARGET, *goals[near[costs.argmin()]].tolist())] if len(near) else []
