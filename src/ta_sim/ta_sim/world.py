"""The simulated truth: bodies, targets and crashes. The fast and ROS engines run it."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ta_core.model.geometry import Point, Points, Pose
from ta_core.model.packets import TargetAt
from ta_core.model.scenario import Scenario
from ta_core.model.work import WorkSenses
from ta_core.robot.steering import Command
from ta_core.world.edits import Edit, try_edit
from ta_core.world.jobs import JobJudge
from ta_core.world.targets import TrueTargets
from ta_core.world.trajectories import Floats
from ta_core.world.visits import VisitJudge
from ta_sim.bodies import make_bodies
from ta_sim.body_sensor import BodySensor
from ta_sim.sensor import RangeSensor, Sensed, UnlimitedSensor


class World:
    """Call `advance` for tick 0, and then for any later ticks, never skipping `next_tick`."""

    def __init__(self, scenario: Scenario) -> None:
        scenario.refuse_clutter()
        self.scenario = scenario
        self.tick = 0
        self.alive = np.ones(len(scenario.robots), dtype=bool)
        self.found_at: dict[int, float] = {}  # when each target was first sensed
        self.turned = False  # whether any velocity, or the targets, may have changed at this tick
        self.targets = TrueTargets(scenario)
        self.gone: dict[int, list[int]] = {}  # by robot, the targets found gone at this tick
        self._bodies = make_bodies(scenario)
        self.restarted: list[int] = []  # the robots that have started again at this tick
        events = [(at, False, robot) for robot, at in scenario.crashes]
        events += [(at, True, robot) for robot, at in scenario.restarts]
        self._crashes = [
            (scenario.tick_at(at), *rest) for at, *rest in sorted(events, reverse=True)
        ]
        sees_all = math.isinf(scenario.r_sense)
        self._sensor = (UnlimitedSensor if sees_all else RangeSensor)(scenario, self.targets)
        self._body_sensor = BodySensor(scenario) if scenario.radius else None
        self._unscanned = True
        if sees_all:
            self.found_at = dict.fromkeys(range(len(scenario.targets)), 0.0)
        self.jobs = JobJudge(scenario, self.targets, scenario.tick) if scenario.has_jobs else None
        self._visits = None
        if scenario.task == "visit" and not self.jobs:
            self._visits = VisitJudge(scenario, self.targets, scenario.tick)

    @property
    def time(self) -> float:
        return self.tick * self.scenario.tick

    @property
    def positions(self) -> Points:
        return self._bodies.positions

    @property
    def headings(self) -> Floats:
        return self._bodies.headings

    @property
    def moving(self) -> bool:
        return self._bodies.moving

    @property
    def next_tick(self) -> int | None:
        """The next tick at which a robot may crash, turn or sense, or a target change, if any."""
        ticks = [self._crashes[-1][0]] if self._crashes else []
        judge, flat_at = self.jobs or self._visits, None
        if self.jobs and self.moving:
            flat_at = self.time + max(self.jobs.batteries.shortest_drive, self.scenario.tick)
        for time in self.targets.next_change_at, judge.next_at if judge else None, flat_at:
            if time is not None and math.isfinite(time):
                ticks.append(self.scenario.tick_at(time))
        if self.moving and not self._bodies.straight:
            ticks.append(self.tick + 1)
        elif self.moving and math.isfinite(self._sensor.clearance):
            step = self.scenario.speed * self.scenario.tick
            ticks.append(self.tick + max(1, int(self._sensor.clearance / step)))
        return min(ticks, default=None)

    def pose(self, robot: int) -> Pose:
        x, y = self._bodies.positions[robot].tolist()
        return Pose(x, y, float(self._bodies.headings[robot]))

    def seen_by(self, robot: int) -> list[Point] | None:
        """Return where the bodies are that `robot` senses, or None if robots have no bodies."""
        return self._body_sensor.sense(robot, self.positions) if self._body_sensor else None

    def work_sensed(self, robot: int, targets: Iterable[TargetAt]) -> WorkSenses | None:
        """Return what `robot` senses in a mission of jobs, along with these new `targets`."""
        if not self.jobs:
            return None
        jobs = {row.target: self.targets.jobs[self.targets.ids[row.target]] for row in targets}
        level = self.jobs.batteries.levels.item(robot)
        home, duty = self.scenario.robots[robot], self.jobs.duties[robot]
        return WorkSenses(jobs, self.jobs.held(robot), level, home, duty=duty)

    def command(self, robot: int, command: Command) -> None:
        """Apply a robot's `cmd_vel`, within its limits, until the next one."""
        if self.alive[robot] and self._bodies.command(robot, command):
            self.turned = True

    def edit(self, edit: Edit, tick: int) -> None:
        """Make an operator's edit, just before the `advance` to `tick`."""
        try_edit(edit, tick * self.scenario.tick, self.targets, self.jobs)

    def forget(self, robot: int) -> None:
        """From the next `advance`, report to `robot` again the targets that it sensed before."""
        self._sensor.forget(robot)
        self._unscanned = True

    def advance(self, tick: int) -> dict[int, list[TargetAt]]:
        """Move on to `tick`. Return the targets that live robots sense there for the first time.

        Each robot that has any news of targets has an entry. Robots know them by serial number.
        """
        self._unscanned |= self.moving
        self.turned = self.moving and not self._bodies.straight
        self.tick = tick
        self._bodies.advance(tick)
        self.restarted = []
        while self._crashes and self._crashes[-1][0] <= tick:
            _, restarts, robot = self._crashes.pop()
            self._bodies.halt(robot)
            self.alive[robot], self.turned = restarts, True
            if restarts:
                self.restarted.append(robot)
                self.forget(robot)
        revision = self.targets.revision
        self.targets.advance(self.time)
        if self._visits:
            self._visits.observe(self.time, self.positions, self.alive)
        concerned = list(self.restarted)
        if self.jobs:
            self.jobs.observe(self.time, self.positions, self.headings, self.alive)
            concerned += self.jobs.news
            self.turned |= bool(self.jobs.news or self.jobs.batteries.flat)
        if self.targets.revision != revision:
            self.turned = self._unscanned = True
        scan = self._sensor.scan(self.positions) if self._unscanned else {}
        self._unscanned = False
        scan = {robot: Sensed([], []) for robot in concerned} | scan
        news = {robot: sensed for robot, sensed in scan.items() if self.alive[robot]}
        self.gone = {robot: sensed.gone for robot, sensed in news.items()}
        for sensed in news.values():
            for row in sensed.appeared:
                self.found_at.setdefault(self.targets.ids[row.target], self.time)
        return {robot: sensed.appeared for robot, sensed in news.items()}
