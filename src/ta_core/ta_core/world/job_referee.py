"""The referee of a mission of jobs, and the tables that it leaves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ta_core.model.geometry import Ids
from ta_core.model.result import named
from ta_core.model.scenario import Scenario
from ta_core.model.work import Duty
from ta_core.robot.brain import Intent
from ta_core.world.jobs import JobJudge, ServedStop
from ta_core.world.referee import Referee, Score, Verdict
from ta_core.world.refusals import Candidate, job_problem
from ta_core.world.targets import TrueTargets
from ta_core.world.time_use import Period
from ta_core.world.trajectories import Floats

_MOST_NAMED = 5


class JobOutcome(NamedTuple):
    """`outcome` is done, late, stranded, carried, removed, unserved or unreleased."""

    job: int
    release: float
    robot: int | None
    done: float | None
    wait: float | None
    lateness: float | None  # of its latest stop that has begun
    outcome: str


class RobotSummary(NamedTuple):
    """The times are in the order of `Use`."""

    robot: int
    distance: float
    driving: float
    serving: float
    waiting: float
    charging: float
    idle: float
    crashed: float
    least_charge: float | None


class WorkLog(NamedTuple):
    """What a mission of jobs keeps, besides what every mission does."""

    stops: Sequence[ServedStop]
    jobs: Sequence[JobOutcome]
    robots: Sequence[RobotSummary]
    periods: Sequence[Period]


def make_referee(
    scenario: Scenario,
    targets: TrueTargets | None,
    judge: JobJudge | None,
    rest: float | None = None,
) -> Referee:
    """Return the referee that suits `judge`, which is the mission's, if it has one."""
    if targets and judge:
        return JobReferee(scenario, rest, targets, judge)
    return Referee(scenario, rest, targets)


class JobReferee(Referee):
    """Complete means that every stop of every job was served, and that no robot ran flat."""

    def __init__(
        self, scenario: Scenario, rest: float | None, targets: TrueTargets, judge: JobJudge
    ) -> None:
        self._judge = judge
        self._judged: tuple[object, str] = None, ""
        super().__init__(scenario, rest, targets)

    @property
    def work_done(self) -> bool:
        return super().work_done and not self._judge.holders

    def note(self, t: float, robot: int, intent: Intent) -> None:
        super().note(t, robot, intent)
        self._judge.note(t, robot, intent)

    def verdict(
        self, t: float, idle: bool = False, stay: bool = False, last: bool = False
    ) -> Verdict | None:
        if self._judge.batteries.flat:
            return self.incomplete("")
        settled = self._reached(t, self._quiet_since + self._settle)
        is_all_known = self.targets.next_change_at is None and not stay
        if settled and is_all_known and (cause := self._dead_end()) is not None:
            return self.incomplete(cause)
        return super().verdict(t, idle, stay, last)

    def incomplete(self, cause: str) -> Verdict:
        scenario, flat = self.scenario, self._judge.batteries.flat
        parts = [cause, self._contact()]
        parts += (f"robot {robot} ran flat at {t:.1f} s" for robot, t in sorted(flat.items()))
        for job in self._stranded()[:_MOST_NAMED]:
            x, y = self._positions[robot := self._judge.holders[job][0]]
            where = f"on robot {robot} at ({x:.2f}, {y:.2f})"
            parts.append(f"{scenario.name_targets(job)} is stranded {where}")
        if undone := [job for job in self._unserved() if job not in self._stranded()]:
            parts.append(f"{scenario.name_targets(*undone)} not done")
        if (coming := self.targets.next_change_at) is not None:
            parts.append(f"the change at {coming:g} s had not happened")
        if crashed := self._crashed():
            parts.append(f"{named('robot', crashed)} crashed")
        if self.work_done and (driving := self._driving()):
            parts.append(f"the work was done, but {named('robot', driving)} still drove")
        for robot in sorted({robot for robot, _ in self._judge.holders.values()})[:_MOST_NAMED]:
            if self._alive[robot] and (said := self.intents.latest.get(robot)):
                parts.append(f"robot {robot} has begun a job, and says that it {said.why}")
        if self.targets.present:
            parts += self._culprits(list(self.targets.present), self.assignment(), cause)
        return Verdict(False, "; ".join(filter(None, parts)))

    def finish(self, verdict: Verdict, **details: Any) -> Score:
        result, paths, events = super().finish(verdict, **details)
        periods, times = self._judge.time_use.finish(self._t, self._judge.loads)
        jobs = self._outcomes()
        self.work = WorkLog(self._judge.stops, jobs, self._robots(times), periods)
        waits = [job.wait for job in jobs if job.wait is not None]
        last = max((job.done or 0.0 for job in jobs), default=0.0)
        result = replace(
            result,
            jobs_done=len(waits),
            late=sum(job.outcome == "late" for job in jobs),
            stranded=tuple(self._stranded()),
            p95_wait=float(np.percentile(waits, 95)) if waits else None,
            jobs_per_hour=3600 * len(waits) / last if last else None,
        )
        return Score(result, paths, events)

    def _unfinished(self) -> list[int]:
        return [r for r in super()._unfinished() if self._judge.duties[r] is not Duty.HELD]

    def _take_targets(self) -> None:
        self._revision, self._walled_off = self.targets.revision, ""

    @property
    def _quiet_since(self) -> float:
        last_stop = self._judge.stops[-1].end if self._judge.stops else 0.0
        return max(super()._quiet_since, last_stop)

    @property
    def _patience(self) -> float:
        batteries = (spec.battery for spec in self.scenario.fleet or [self.scenario.spec(0)])
        charging = max((battery.charge_time for battery in batteries if battery), default=0.0)
        return super()._patience + charging

    def _success(self, unfinished: Sequence[int] = ()) -> Verdict:
        verdict = super()._success(unfinished)
        outcomes = self._outcomes()
        reason = "every job was done" + " or removed" * any(j.done is None for j in outcomes)
        if late := [job.job for job in outcomes if job.outcome == "late"]:
            reason += f"; {self.scenario.name_targets(*late)} late"
        _, more, caveat = verdict.reason.partition("; ")
        return Verdict(True, reason + more + caveat) if verdict.complete else verdict

    def _dead_end(self) -> str | None:
        """Return why none of the jobs that are left can ever be done, if that is so."""
        holders, present = self._judge.holders, self.targets.present
        if not (holders or present) or len(self._stranded()) < len(holders):
            return None
        state = self._changed_at, self._judge.revision
        if state != self._judged[0]:
            settings, levels = self.scenario.settings, self._judge.batteries.levels.tolist()
            robots = [
                Candidate(settings.for_robot(robot), (x, y), levels[robot])
                for robot, (x, y) in enumerate(self._positions.tolist())
                if self._alive[robot] or robot in self.absent
            ]
            causes: list[str] = []
            for job in present:
                if not (why := job_problem(self.scenario, self.targets.jobs[job], robots)):
                    causes = []
                    break
                causes.append(f"{self.scenario.name_targets(job)} cannot be done: {why}")
            self._judged = state, "; ".join(causes[:_MOST_NAMED])
        return self._judged[1] if self._judged[1] or not present else None

    def _stranded(self) -> list[int]:
        holders = self._judge.holders.items()
        return sorted(job for job, (robot, stop) in holders if stop and not self._alive[robot])

    def _unserved(self, assignment: Ids | None = None) -> list[int]:
        return sorted(self.targets.present.keys() | self._judge.holders.keys())

    def _waits(self, assignment: Ids) -> list[float]:
        return [job.wait for job in self._outcomes() if job.wait is not None]

    def _served_at(self) -> float | None:
        ends = (stop.end for stop in self._judge.stops[-1:])
        return max([self.targets.changed_at, *ends]) if self.work_done else None

    def _outcomes(self) -> list[JobOutcome]:
        targets, stranded = self.targets, self._stranded()
        rows = [
            JobOutcome(job, details.release, None, None, None, None, "unreleased")
            for job, details in enumerate(targets.jobs)
        ]
        for job in targets.ids:
            rows[job] = rows[job]._replace(
                outcome="unserved" if job in targets.present else "removed"
            )
        for job, index, robot, begin, end in self._judge.stops:
            row, stops = rows[job], targets.jobs[job].stops
            lateness = max(row.lateness or 0.0, round(begin - stops[index].due, 9))
            outcome = "carried" if job in self._judge.holders else "removed"
            outcome = "stranded" if job in stranded else outcome
            rows[job] = row._replace(robot=robot, lateness=lateness, outcome=outcome)
            if index + 1 == len(stops):
                outcome = "late" if lateness else "done"
                rows[job] = rows[job]._replace(done=end, wait=end - row.release, outcome=outcome)
        return rows

    def _robots(self, times: Floats) -> list[RobotSummary]:
        distances = self.recorder.distances()
        least = self._judge.batteries.least.tolist()
        return [
            RobotSummary._make(
                (robot, metres, *row, least[robot] if self.scenario.spec(robot).battery else None)
            )
            for robot, (metres, row) in enumerate(
                zip(distances.tolist(), times.tolist(), strict=True)
            )
        ]
