"""Judges stops and loads from true poses.

A robot's command says which stop it serves, as several jobs may share a place. Whether it has
served it is judged here, from where it truly rests and for how long.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Mask, Points, inclusive
from ta_core.model.result import Visit
from ta_core.model.scenario import Scenario
from ta_core.model.work import CHARGED, HEADING_TOLERANCE, LOAD_ROUNDING, Duty, Held, Serving, Stop
from ta_core.robot.brain import Intent, Role
from ta_core.world.batteries import Batteries
from ta_core.world.targets import TrueTargets
from ta_core.world.time_use import TimeUse, Use
from ta_core.world.trajectories import Floats

_AT_WORK = (Role.DRIVING, Role.ARRIVED, Role.EXPLORING, Role.CHARGING)
_TURNING = 0.05  # radians since its last motion; less is taken for noise


class ServedStop(NamedTuple):
    job: int
    stop: int
    robot: int
    begin: float
    end: float


class JobJudge:
    """A job stays among the `targets` until its first stop has ended. Jobs go by their ids here.

    Call `note` when a robot's intent changes. Call `observe` whenever a robot starts or stops, when
    jobs have changed, and at `next_at`. A stop takes at least `least_rest`.
    """

    def __init__(self, scenario: Scenario, targets: TrueTargets, least_rest: float) -> None:
        robots = len(scenario.robots)
        self.next_at = math.inf
        self.revision = 0  # rises when a stop begins, ends or is broken off
        self.news: set[int] = set()  # the robots that this concerned, at the last `observe`
        self.done = 0  # jobs
        self.stops: list[ServedStop] = []
        self.holders: dict[int, tuple[int, int]] = {}  # by job: its robot, and its next stop
        self.loads = np.zeros(robots)
        self.duties = [Duty.WORKING] * robots
        self.orders = [0] * robots  # how often an operator has set each one's duty
        self.batteries = Batteries(scenario, least_rest)
        self.time_use = TimeUse(robots, self.batteries.levels)
        self._scenario, self._targets, self._least_rest = scenario, targets, least_rest
        self.time, self._positions = 0.0, np.array(scenario.robots, dtype=float)
        self._headings: Floats | None = None
        self._free_since = np.zeros(robots)  # at rest, and done with its last stop
        self._able = np.ones(robots, dtype=bool)  # since the last `observe`
        self._has_work = np.zeros(robots, dtype=bool)
        self._commands: dict[int, tuple[Serving, float]] = {}  # and since when
        self._begun: dict[int, tuple[int, float]] = {}  # by robot: the job, and since when
        self._held: list[tuple[Held, ...]] = [()] * robots
        self._touched: set[int] = set()  # for the next `news`
        self._on_board = [i for i, job in enumerate(scenario.jobs) if job.stops_done]

    def held(self, robot: int) -> tuple[Held, ...]:
        """Return the jobs that a robot holds, as it senses them."""
        return self._held[robot]

    def busy_robots(self) -> set[int]:
        """Return those that serve a stop, or stand at one that may not begin yet."""
        jobs, ids = self._targets.jobs, self._targets.ids
        early = {
            robot
            for robot, ((serial, stop, _), _) in self._commands.items()
            if 0 <= serial < len(ids)
            and any(each.earliest > self.time for each in jobs[ids[serial]].stops[stop : stop + 1])
        }
        return early | self._begun.keys()

    def is_out_of_action(self, robot: int) -> bool:
        return self.duties[robot] is Duty.HELD or not self._able[robot]

    def touch(self, robot: int) -> None:
        """Have a robot sense its work afresh, at the next `observe`."""
        self._touched.add(robot)
        self.revision += 1

    def order(self, robot: int, duty: Duty) -> None:
        self.duties[robot] = duty
        self.orders[robot] += 1
        self.touch(robot)

    def unload(self, job: int) -> None:
        """Take a job off the robot that carries it."""
        robot, stop = self.holders.pop(job)
        self.loads[robot] -= self._targets.jobs[job].load_before(stop)
        if self._begun.get(robot, (-1,))[0] == job:
            del self._begun[robot]
        self.touch(robot)

    def restore(self, served: ServedStop) -> None:
        """Take a stop as served, as a record says that it was."""
        job, index, robot, _, t = served
        stops = self._targets.jobs[job].stops
        self.stops.append(served)
        self.loads[robot] += stops[index].load
        self.holders.pop(job, None)
        if index + 1 < len(stops):
            self.holders[job] = robot, index + 1
        else:
            self.done += 1
        if index == 0:
            self._targets.visit(Visit(job, robot, t))
        self._changed(robot)

    def note(self, t: float, robot: int, intent: Intent) -> None:
        self._has_work[robot] = intent.role in _AT_WORK or bool(intent.route)
        self.command(t, robot, intent.serves)

    def command(self, t: float, robot: int, serving: Serving | None) -> None:
        """Take a robot's word for which stop it serves, if any."""
        before, since = self._commands.pop(robot, (None, t))
        if serving:
            self._commands[robot] = serving, since if before and before[:2] == serving[:2] else t
        if serving != before:
            self.next_at = min(self.next_at, t + self._scenario.tick)

    def observe(self, t: float, positions: Points, headings: Floats, able: Mask) -> None:
        """Record what has happened until `t`. Only robots that are `able` serve and charge."""
        metres = np.hypot(*(positions - self._positions).T)
        moved = metres > 0
        self._free_since[moved | ~able] = t
        if self._headings is None:
            self._headings = headings.copy()
        if (turned := np.abs(headings - self._headings) > _TURNING).any():
            self._headings[turned] = headings[turned]
        before, self.time, self._positions = self.time, t, positions.copy()
        uses = np.where(self._has_work | (self.loads > LOAD_ROUNDING), Use.WAITING, Use.IDLE)
        levels, loads = self.batteries.levels.copy(), self.loads.copy()
        uses[self.batteries.observe(before, t, positions, metres, self._free_since)] = Use.CHARGING
        uses[moved | turned] = Use.DRIVING
        self.news, self._touched, self.next_at = self._touched, set(), self.batteries.next_at
        self._take_on_board(t)
        for robot, duty in enumerate(self.duties) if Duty.CHARGING in self.duties else ():
            if duty is Duty.CHARGING and self.batteries.levels[robot] >= CHARGED:
                self.duties[robot] = Duty.WORKING
                self._changed(robot)
        for robot in sorted(self._commands.keys() | self._begun.keys(), key=self._turn):
            if self._serve(t, robot, headings.item(robot), able.item(robot)):
                uses[robot] = Use.SERVING
        uses[~self._able], self._able = Use.CRASHED, able.copy()
        if t > before:
            self.time_use.record(before, uses, levels, loads)
        for robot in self.news:
            self._held[robot] = tuple(
                Held(self._targets.serials[job], self._targets.jobs[job], stop, job == begun)
                for begun in [self._begun.get(robot, (-1,))[0]]
                for job, (holder, stop) in self.holders.items()
                if holder == robot
            )

    def _take_on_board(self, t: float) -> None:
        """Give the robots the jobs that they carry from the start."""
        while self._on_board:
            details = self._targets.jobs[job := self._on_board.pop(0)]
            for stop in range(details.stops_done * (job in self._targets.present)):
                self.restore(ServedStop(job, stop, details.carried_by or 0, t, t))

    def _turn(self, robot: int) -> tuple[float, int]:
        """Of two robots that want one job, the one that has waited longer gets it."""
        return max(self._free_since.item(robot), self._commands.get(robot, (0, 0.0))[1]), robot

    def _serve(self, t: float, robot: int, heading: float, able: bool) -> bool:
        """Begin, end or break off a robot's stop. Return whether it has been serving until `t`."""
        targets, (serving, since) = self._targets, self._commands.get(robot, (None, t))
        job = targets.ids[serving.job] if serving and 0 <= serving.job < targets.count else -1
        stop = self._next_stop(robot, job, serving.stop) if serving and able else None
        if not (serving and stop and self._is_at(robot, heading, stop)):
            self._break_off(robot)
            return False
        begin = max(self._free_since.item(robot), since, stop.earliest, targets.appeared_at[job])
        if self._begun.get(robot, (job,))[0] != job:
            self._break_off(robot)
        rounding, end = 1e-6 * self._scenario.tick, begin + max(stop.dwell, self._least_rest)
        if t < begin + self._least_rest - rounding and robot not in self._begun:
            self.next_at = min(self.next_at, begin + self._least_rest)
            return False
        if robot not in self._begun:
            self.holders[job] = robot, serving.stop
            self._changed(robot)
        self._begun[robot] = job, begin  # a robot that was pushed begins its dwell again
        if t >= end - rounding and serving.may_end:
            self._free_since[robot] = t
            del self._begun[robot], self._commands[robot]
            self.restore(ServedStop(job, serving.stop, robot, begin, t))
        elif t < end:
            self.next_at = min(self.next_at, end)
        return True

    def _next_stop(self, robot: int, job: int, index: int) -> Stop | None:
        """Return the stop, if it is this robot's to serve now."""
        is_open = job in self._targets.present
        if (index == 0) != is_open or self.holders.get(job, (robot, 0)) != (robot, index):
            return None
        details, spec = self._targets.jobs[job], self._scenario.spec(robot)
        has_room = self.loads[robot] + details.stops[index].load <= spec.capacity + LOAD_ROUNDING
        has_skills = all(need in spec.skills for need in details.needs)
        return details.stops[index] if has_room and has_skills else None

    def _is_at(self, robot: int, heading: float, stop: Stop) -> bool:
        scenario, (x, y) = self._scenario, self._positions[robot].tolist()
        if math.dist((x, y), stop.place) > inclusive(scenario.tolerance):
            return False
        error = 0.0 if stop.heading is None else math.remainder(heading - stop.heading, math.tau)
        if abs(error) > HEADING_TOLERANCE and scenario.spec(robot).drive == "differential":
            self._free_since[robot] = self.time
            return False
        return scenario.floor.sees(stop.place, (x, y))  # a wall may be thin

    def _break_off(self, robot: int) -> None:
        if begun := self._begun.pop(robot, None):
            if self.holders[begun[0]][1] == 0:
                del self.holders[begun[0]]
                self.next_at = self.time + self._scenario.tick  # another robot may be waiting
            self._changed(robot)

    def _changed(self, robot: int) -> None:
        self.news.add(robot)
        self.revision += 1
