"""From the noisy poses of physical robots to positions that a referee can score.

The referee takes any change of position for motion, and adds it to the distance. So a position
here changes only when the robot has moved by more than its noise.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from statistics import fmean

import numpy as np

from ta_core.model.geometry import Mask, Point, Points
from ta_core.model.mission import floor_of
from ta_core.model.scenario import Scenario
from ta_core.robot.brain import Intent
from ta_core.world.job_referee import make_referee
from ta_core.world.jobs import JobJudge
from ta_core.world.referee import Referee, Verdict
from ta_core.world.targets import TrueTargets

WINDOW = 10  # samples that are averaged for a robot at rest
REST = 2.0  # seconds for which the fleet must stand on its targets


class PositionFilter:
    """One robot's position: its latest samples while it drives, and more of them once it stands."""

    def __init__(self, noise: float) -> None:
        self.position: Point | None = None
        self._noise = noise
        self._averaged = False
        self._recent: deque[Point] = deque(maxlen=WINDOW)

    def sample(self, point: Point) -> None:
        # Noise alone passes either threshold about once in 10,000 samples.
        if self.position is None or math.dist(point, self.position) > 6 * self._noise:
            # The sample that passes it is often the noisiest, so the two before it are averaged in.
            alike = [p for p in list(self._recent)[-2:] if math.dist(p, point) < 6 * self._noise]
            self.position, self._averaged = _mean([*alike, point]), False
            self._recent.clear()
        self._recent.append(point)
        if len(self._recent) == WINDOW:
            mean = _mean(self._recent)
            if not self._averaged or math.dist(mean, self.position) > 2 * self._noise:
                self.position, self._averaged = mean, True
                self._recent.clear()


def _mean(points: Iterable[Point]) -> Point:
    x, y = map(fmean, zip(*points, strict=True))
    return x, y


class Scorer:
    """A referee for a mission whose starts are measured, and whose targets may be unknown.

    Without a survey, the scenario's targets are placeholders that give the count. The real ones are
    those that robots report, and the mission is judged again from its log when enough are known.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        surveyed: bool,
        merge_distance: float,
        live: TrueTargets | None = None,
        jobs: JobJudge | None = None,
    ) -> None:
        """`live` are the surveyed targets, if the caller changes them or judges visits."""
        self._live, self._jobs = live, jobs
        self.referee = make_referee(scenario, live, jobs, REST)
        self._touch = ""
        self._search_referee = None  # it has no map, as a placeholder target may be walled off
        if scenario.map and not surveyed:
            self._search_referee = Referee(replace(scenario, map=None), REST)
        self.found_at: dict[int, float] = {}
        self.targets = list(scenario.targets) if surveyed else []
        self._count = len(scenario.targets)
        self._surveyed = surveyed
        self._enough = False  # whether as many targets are known as the live robots can serve
        self._merge_distance = merge_distance
        self._observations: list[tuple[float, Points, Mask, Mask]] = []  # while they may be needed
        self._notes: list[tuple[float, int, Intent]] = []
        self._may_replay = True

    def found(self, t: float, point: Point) -> None:
        """Record that a robot reported a target at `point`."""
        known = self._live.present.items() if self._live else enumerate(self.targets)
        gap, target = min(((math.dist(point, at), i) for i, at in known), default=(math.inf, -1))
        if gap <= self._merge_distance:
            self.found_at.setdefault(target, t)
        elif len(self.targets) < self._count:
            self.found_at[len(self.targets)] = t
            self.targets.append(point)

    def note(self, t: float, robot: int, intent: Intent) -> None:
        if self._may_replay:
            self._notes.append((t, robot, intent))
        self.referee.note(t, robot, intent)
        if self._search_referee:
            self._search_referee.note(t, robot, intent)

    def check_contact(self, t: float, robot: int, point: Point) -> None:
        """Record contact with a wall or clutter. The filter would hide a brief one in `point`."""
        scenario = self.referee.scenario.for_robot(robot)
        for index, (x, y, radius) in enumerate(() if self._touch else scenario.clutter):
            if math.dist(point, (x, y)) < radius + scenario.radius:
                self._touch = f"robot {robot} touched cylinder {index} of the clutter at {t:.1f} s"
        if scenario.map and not self._touch:
            place = f"({point[0]:.2f}, {point[1]:.2f}), at {t:.1f} s"
            walls = floor_of(scenario.map.solid, scenario.arena, scenario.radius)
            if not walls.has_room(np.array([point]))[0]:
                self._touch = f"robot {robot} touched a wall at {place}"
            elif not scenario.map.is_free_at(complex(*point)):
                self._touch = f"robot {robot} entered a keepout zone at {place}"

    def observe(
        self,
        t: float,
        positions: Points,
        alive: Mask,
        placed: Mask | None = None,
        absent: frozenset[int] = frozenset(),
        stay: bool = False,
        *,
        stuck: frozenset[int] = frozenset(),
        last: bool = False,
    ) -> Verdict | None:
        """Take the fleet's state. A robot that is not `placed` has a placeholder for a position."""
        placed = np.ones(len(alive), dtype=bool) if placed is None else placed
        if (joined := placed & ~self.referee.placed).any():
            self._start_from(joined, positions)
        self._may_replay = not (self._surveyed and placed.all())
        if self._may_replay:
            self._observations.append((t, positions.copy(), alive, placed))
        for referee in filter(None, (self.referee, self._search_referee)):
            referee.placed, referee.absent = placed, absent
            referee.observe(t, positions, alive)
        if self._touch:
            return self.give_up(self._touch)
        enough = self._enough = len(self.targets) >= min(self._count, int(alive.sum()))
        if enough:
            self.use_found_targets()
        referee = self.referee if enough else self._search_referee or self.referee
        referee.stuck = stuck
        verdict = referee.verdict(t, stay=stay, last=last)
        if verdict and verdict.complete and not enough:
            limit = self.referee.scenario.time_limit
            return Verdict(False, f"time_limit, {limit:g} s, ran out") if t >= limit else None
        if verdict and verdict.complete and len(self.targets) < self._count:
            return Verdict(True, "every live robot has its own target")
        return verdict

    @property
    def work_done(self) -> bool:
        """Whether targets that are real, and no placeholders, are served."""
        return self._enough and self.referee.work_done

    def use_found_targets(self) -> None:
        """Score the mission again from its start, against the targets that were reported."""
        scenario = self.referee.scenario
        if self.targets and tuple(self.targets) != scenario.targets:
            self.referee = self._replay(replace(scenario, targets=tuple(self.targets)))

    def give_up(self, cause: str) -> Verdict:
        """Return the verdict on a mission that is ended for `cause`."""
        return (
            self.referee.incomplete(cause)
            if self.targets or self._surveyed
            else Verdict(False, cause)
        )

    def _start_from(self, robots: Mask, positions: Points) -> None:
        """Score the mission again, as if these robots had always stood where they have appeared."""
        starts = np.where(robots[:, None], positions, self.referee.scenario.robots)
        for _, earlier, _, _ in self._observations:
            earlier[robots] = positions[robots]
        scenario = replace(self.referee.scenario, robots=tuple(map(tuple, starts.tolist())))
        self.referee = self._replay(scenario)
        if self._search_referee:
            targets = self._search_referee.scenario.targets
            self._search_referee = self._replay(replace(scenario, map=None, targets=targets))

    def _replay(self, scenario: Scenario) -> Referee:
        referee = make_referee(scenario, self._live, self._jobs, REST)
        referee.absent = self.referee.absent
        for t, positions, alive, placed in self._observations:
            referee.placed = placed
            referee.observe(t, positions, alive)
        for note in self._notes:
            referee.note(*note)
        return referee

    def missing_targets(self) -> str:
        """Return how many targets were never found, in words, or "" if all are known."""
        if len(self.targets) == self._count:
            return ""
        placeholders = "" if self.targets else ", so those in the run's folder are random"
        return f"{len(self.targets)} of {self._count} targets were found{placeholders}"
