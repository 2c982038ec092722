"""What a replay adds for a mission of jobs: the stops that are left, loads, charge and time."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ta_coordinator.palette import CRASHED, ROBOT_COLOURS
from ta_core.model.geometry import Point
from ta_core.model.scenario import Scenario
from ta_core.world.job_referee import WorkLog
from ta_core.world.time_use import Period, Use

USE_COLOURS = {
    Use.DRIVING: ROBOT_COLOURS["driving"],
    Use.SERVING: ROBOT_COLOURS["arrived"],
    Use.WAITING: ROBOT_COLOURS["courier"],
    Use.CHARGING: ROBOT_COLOURS["charging"],
    Use.IDLE: ROBOT_COLOURS["spare"],
    Use.CRASHED: ROBOT_COLOURS[CRASHED],
}


class Gauges(NamedTuple):
    load: float
    level: float | None  # None for a robot with no battery


class Work:
    def __init__(self, scenario: Scenario, log: WorkLog) -> None:
        self._scenario, self._log = scenario, log
        self._periods: list[list[Period]] = [[] for _ in scenario.robots]
        for period in log.periods:
            self._periods[period.robot].append(period)
        self._ends = [[math.inf] * len(job.stops) for job in scenario.jobs]
        for stop in log.stops:
            self._ends[stop.job][stop.stop] = stop.end

    def stops_left(self, job: int, t: float) -> list[Point]:
        stops = zip(self._scenario.jobs[job].stops, self._ends[job], strict=True)
        return [stop.place for stop, end in stops if t < end]

    def gauges(self, robot: int, t: float) -> Gauges:
        times, _, _, levels, loads = zip(*self._periods[robot], strict=True)
        load = loads[max(int(np.searchsorted(times, t, "right")) - 1, 0)]
        has_battery = self._scenario.spec(robot).battery
        return Gauges(load, float(np.interp(t, times, levels)) if has_battery else None)

    def data(self) -> dict[str, Any]:
        """Return the fields of work.js's `Work`."""
        scenario = self._scenario
        return {
            "uses": [{"name": use.name.lower(), "colour": USE_COLOURS[use]} for use in Use],
            "chargers": [{"x": x, "y": y} for x, y in scenario.chargers],
            "jobs": [
                [
                    {"x": stop.place[0], "y": stop.place[1], "end": end if end < math.inf else None}
                    for stop, end in zip(job.stops, ends, strict=True)
                ]
                for job, ends in zip(scenario.jobs, self._ends, strict=True)
            ],
            "robots": [
                {
                    "t": [period.t for period in periods],
                    "use": [int(period.use) for period in periods],
                    "load": [round(period.load, 6) for period in periods],
                    "level": scenario.spec(robot).battery and [round(p.level, 4) for p in periods],
                    "done": sum(j.robot == robot and j.done is not None for j in self._log.jobs),
                }
                for robot, periods in enumerate(self._periods)
            ],
        }
