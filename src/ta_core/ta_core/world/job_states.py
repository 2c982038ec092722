"""The state of each job, or of each target, and its changes as they happen."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from ta_core.model.geometry import Mask
from ta_core.world.jobs import JobJudge, ServedStop
from ta_core.world.targets import TrueTargets


class JobState(str, Enum):
    SCHEDULED = "scheduled"  # its release is yet to come
    OPEN = "open"
    CARRIED = "carried"  # its first stop has been served, and its last has not
    STRANDED = "stranded"  # the same, on a robot that is dead or silent
    DONE = "done"
    REMOVED = "removed"


FINISHED = JobState.DONE, JobState.REMOVED


class StateChange(NamedTuple):
    job: int
    state: JobState
    robot: int | None


class JobStates:
    """Call `update` whenever the targets or the judge may have changed."""

    def __init__(self, targets: TrueTargets) -> None:
        self.unfinished: dict[int, JobState] = {}  # by id
        self.finished: dict[int, int | None] = {}  # in that order, with the robot if it is done
        self.late: set[int] = set()  # a stop of these began after it was due
        self._targets = targets
        self._jobs = self._released = self._vanished = self._served = 0  # that it has seen

    def state(self, job: int) -> JobState:
        if job not in self.finished:
            return self.unfinished[job]
        return JobState.REMOVED if self.finished[job] is None else JobState.DONE

    def update(self, judge: JobJudge | None, alive: Mask) -> Iterator[ServedStop | StateChange]:
        """Yield what has happened since the last call. A visit to a target is a served stop."""
        targets, holders = self._targets, judge.holders if judge else {}
        new = range(self._jobs, len(targets.points))
        self.unfinished.update(dict.fromkeys(new, JobState.SCHEDULED))
        for job in targets.ids[self._released :]:
            if self.unfinished.get(job) is JobState.SCHEDULED and job not in targets.cancelled:
                yield self._set(job, JobState.OPEN)
        for stop in self._new_stops(judge):
            yield stop
            stops = targets.jobs[stop.job].stops if judge else ()
            if stops and round(stop.begin - stops[stop.stop].due, 9) > 0:
                self.late.add(stop.job)
            if stop.stop + 1 >= len(stops):
                yield self._set(stop.job, JobState.DONE, stop.robot)
        for job, (robot, index) in holders.items():
            state = JobState.CARRIED if alive[robot] else JobState.STRANDED
            if index and self.unfinished[job] is not state:
                yield self._set(job, state, robot)
        gone = [target for target, _ in targets.vanished[self._vanished :]]
        for job in (*gone, *sorted(targets.cancelled & self.unfinished.keys())):
            if job in self.unfinished and job not in targets.present and job not in holders:
                yield self._set(job, JobState.REMOVED)
        self._jobs, self._released = len(targets.points), targets.count
        self._vanished = len(targets.vanished)

    def _new_stops(self, judge: JobJudge | None) -> list[ServedStop]:
        visits = self._targets.visits[self._served :]
        stops = [ServedStop(v.target, 0, v.robot, v.time, v.time) for v in visits if not judge]
        stops += judge.stops[self._served :] if judge else ()
        self._served += len(stops)
        return stops

    def _set(self, job: int, state: JobState, robot: int | None = None) -> StateChange:
        self.unfinished[job] = state
        if state in FINISHED:
            del self.unfinished[job]
            self.finished[job] = robot
        return StateChange(job, state, robot)
