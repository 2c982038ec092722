"""The part of a `TargetList` that a mission of jobs adds."""

from __future__ import annotations

from collections.abc import Sequence

from ta_interfaces.msg import Job, TargetList

from ta_core.model.geometry import Point
from ta_core.world.jobs import JobJudge
from ta_core.world.targets import TrueTargets
from ta_ros import jobs


class JobList:
    """It keeps the open jobs' messages, as there may be thousands."""

    def __init__(self) -> None:
        self._open: dict[int, Job] = {}  # by serial number

    def fill(
        self, message: TargetList, targets: TrueTargets, judge: JobJudge, homes: Sequence[Point]
    ) -> None:
        self._open = {
            serial: self._open.get(serial) or jobs.job_message(targets.jobs[job], job, serial)
            for job in targets.present
            for serial in [targets.serials[job]]
        }
        message.time, message.jobs, message.done = judge.time, list(self._open.values()), judge.done
        message.held = [
            held
            for robot in range(len(homes))
            for held in jobs.held_messages(robot, judge.held(robot), targets.ids)
        ]
        message.load, message.level = judge.loads.tolist(), judge.batteries.levels.tolist()
        message.duty, message.orders = list(map(int, judge.duties)), judge.orders
        message.home_x, message.home_y = ([float(home[axis]) for home in homes] for axis in (0, 1))
