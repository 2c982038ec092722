"""The answer to `ta status`: what each robot and each job is doing, and what needs a person."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from ta_interfaces.msg import JobReport, RobotReport
from ta_interfaces.srv import GetStatus

from ta_coordinator.commands import MissionControl
from ta_core.model.geometry import Point, Points
from ta_core.model.result import named
from ta_core.model.work import Duty, Job, Stop
from ta_core.robot.brain import Intent
from ta_core.world.edits import DUTIES, Action
from ta_core.world.intents import UNDER_WAY
from ta_core.world.job_states import JobState

PENDING = "pending"
_LATEST_FINISHED = 10
_HELD_UP = 3.0  # seconds of standing, besides the time to turn round
_LOW_CHARGE = 0.1
_SHOWN_STOPS = 8
_COMMANDS = {duty: action.value for action, duty in DUTIES.items()}


class Contact(NamedTuple):
    """How the monitor stands with one robot."""

    seconds_ago: float = 0.0
    lost: str = ""  # crashed, silent or absent
    problem: str = ""
    has_orders: bool = True  # its duty has arrived


class Status:
    """The mission at one moment."""

    def __init__(
        self,
        mission: MissionControl,
        positions: Points,
        intents: Mapping[int, Intent],
        contacts: Sequence[Contact],
        keys: Mapping[int, str],
    ) -> None:
        self._mission, self._positions, self._intents = mission, positions, intents
        self._contacts, self._keys, self._states = contacts, keys, mission.recording.states
        self._scenario, self._holders = mission.referee.scenario, {}
        if mission.jobs:
            self._holders = mission.jobs.holders
        self._robots = self._bound_for() | {job: at[0] for job, at in self._holders.items()}

    def fill(self, request: GetStatus.Request, response: GetStatus.Response) -> None:
        unfinished, finished = self._states.unfinished, self._states.finished
        pending = [edit for edit in self._mission.pending if edit.job]
        late = {job for job in unfinished if self._is_late(job)}
        counts = Counter(unfinished.values())
        counts[JobState.SCHEDULED] += len(pending)
        counts[JobState.REMOVED] = sum(robot is None for robot in finished.values())
        counts[JobState.DONE] = len(finished) - counts[JobState.REMOVED]
        for state in JobState:
            setattr(response, state.value, counts[state])
        response.time, response.late = float(self._mission.time), len(late)
        by_robot: dict[int, list[int]] = {}
        for job, robot in self._robots.items():
            by_robot.setdefault(robot, []).append(job)
        response.robots = [self._robot(r, by_robot.get(r, [])) for r in range(len(self._contacts))]

        def rank(job: int) -> tuple[bool, bool, bool, int]:
            state = unfinished[job]
            return state is not JobState.STRANDED, job not in late, state is JobState.SCHEDULED, job

        most = request.most_jobs or None
        ended = islice(reversed(finished), None if request.finished else _LATEST_FINISHED)
        jobs = [self._job(job) for job in sorted(unfinished, key=rank)[:most]]
        jobs += (self._report(e.subject, e.job, PENDING) for e in pending[:most] if e.job)
        response.jobs = [*jobs[:most], *map(self._job, ended)]
        stranded = [job for job, state in unfinished.items() if state is JobState.STRANDED]
        response.alerts = [*response.alerts, *self._alerts(response.robots, stranded, late)]

    def _bound_for(self) -> dict[int, int]:
        """Return, by open job, the robot that says that it goes there. It names only the place."""
        targets, found = self._mission.targets, {}
        at: dict[Point, list[int]] = {}
        for job, place in targets.present.items():
            at.setdefault(place, []).append(job)
        for robot, intent in self._intents.items():
            if intent.goal in at and not self._contacts[robot].lost and not intent.serves:
                jobs = [job for job in at[intent.goal] if job not in found]
                rest = {job: [s.place for s in self._details(job).stops[1:]] for job in jobs}
                fitting = (job for job in jobs if set(rest[job]) <= set(intent.route))
                is_drop = any(
                    holder == robot and targets.jobs[job].stops[stop].place == intent.goal
                    for job, (holder, stop) in self._holders.items()
                )
                if not is_drop and (first := next(fitting, None)) is not None:
                    found[first] = robot
        return found

    def _details(self, job: int) -> Job:
        targets = self._mission.targets
        if self._mission.jobs:
            return targets.jobs[job]
        place, since = targets.points[job], targets.appeared_at.get(job, 0.0)
        name = self._scenario.target_name(job)
        return Job((Stop(place, 0.0),), since, name=name)

    def _due(self, job: int, details: Job) -> float:
        """Return the soonest due time of the stops that have yet to begin."""
        robot, first = self._holders.get(job, (-1, 0))
        judge = self._mission.jobs
        held = judge.held(robot) if judge and robot >= 0 else ()
        is_begun = any(each.is_begun and each.details is details for each in held)
        return min((stop.due for stop in details.stops[first + is_begun :]), default=math.inf)

    def _is_late(self, job: int) -> bool:
        is_open = self._mission.jobs and job in self._states.unfinished
        is_overdue = is_open and self._due(job, self._details(job)) < self._mission.time
        return bool(is_overdue) or job in self._states.late

    def _job(self, job: int) -> JobReport:
        report = self._report(job, self._details(job), self._states.state(job).value)
        robot = self._robots.get(job, self._states.finished.get(job))
        report.robot, report.late = [] if robot is None else [robot], self._is_late(job)
        if any(e.subject == job and e.action is Action.CANCEL for e in self._mission.pending):
            report.state = PENDING
        return report

    def _report(self, job: int, details: Job, state: str) -> JobReport:
        due = self._due(job, details)
        return JobReport(
            id=job,
            name=details.name,
            key=self._keys.get(job, ""),
            state=state,
            priority=float(details.priority),
            release=float(details.release),
            due=[float(due)] if math.isfinite(due) else [],
            x=[float(stop.place[0]) for stop in details.stops],
            y=[float(stop.place[1]) for stop in details.stops],
            next_stop=self._holders.get(job, (0, 0))[1],
        )

    def _robot(self, robot: int, jobs: list[int]) -> RobotReport:
        judge, contact, intent = self._mission.jobs, self._contacts[robot], self._intents.get(robot)
        duty = judge.duties[robot] if judge else Duty.WORKING
        coming = [e.action for e in self._mission.pending if e.action in DUTIES and e[1] == robot]
        pending = coming[-1].value if coming else "" if contact.has_orders else _COMMANDS[duty]
        state = intent.role.value if intent else "waiting"
        is_held = duty is Duty.HELD and contact.has_orders and state == "waiting"
        route = [intent.goal, *intent.route[:_SHOWN_STOPS]] if intent and intent.goal else []
        route = [] if contact.lost else route
        x, y = self._positions[robot].tolist()
        has_battery = self._scenario.spec(robot).battery
        return RobotReport(
            id=robot,
            state=contact.lost or ("held" if is_held else state),
            duty=duty.name.lower(),
            pending=pending,
            why=contact.problem or self._why(robot, intent),
            jobs=sorted(jobs),
            charge=[judge.batteries.levels.item(robot)] if judge and has_battery else [],
            load=max(round(judge.loads.item(robot), 9), 0.0) if judge else 0.0,
            last_contact=[contact.seconds_ago] if math.isfinite(contact.seconds_ago) else [],
            x=x,
            y=y,
            route_x=[float(x) for x, _ in route],
            route_y=[float(y) for _, y in route],
        )

    def _why(self, robot: int, intent: Intent | None) -> str:
        """Return the robot's own words, and for a body that stands in traffic, behind whom."""
        referee, scenario = self._mission.referee, self._scenario
        if intent is None:
            return "has not reported yet"
        since = max(referee.stopped_at.item(robot), referee.intents.may_move.get(robot, 0.0))
        stood = self._mission.time - since
        is_body = scenario.radius and intent.role in UNDER_WAY and not self._contacts[robot].lost
        if not is_body or stood < _HELD_UP + scenario.about_turn:
            return intent.why
        gaps = np.hypot(*(self._positions - self._positions[robot]).T)
        gaps[robot] = math.inf
        near = f", {gaps.min():.1f} m from robot {gaps.argmin()}" if len(gaps) > 1 else ""
        return f"has been held up for {stood:.0f} s{near}, as it {intent.why}"

    def _alerts(
        self, robots: Sequence[RobotReport], stranded: Sequence[int], late: set[int]
    ) -> Iterator[str]:
        if stranded:
            yield f"{named('job', stranded)} stranded: take the load off, and retry or cancel"
        if late:
            yield f"{named('job', sorted(late))} late"
        for state in ("crashed", "silent", "absent"):
            if ids := [each.id for each in robots if each.state == state]:
                yield f"{named('robot', ids)} {state}"
        troubled = (each for each in enumerate(self._contacts) if each[1].problem)
        yield from islice((f"robot {r}: {c.problem}" for r, c in troubled if not c.lost), 5)
        if ids := [each.id for each in robots if each.pending]:
            yield f"a command to {named('robot', ids)} has yet to arrive"
        if ids := [each.id for each in robots if any(c < _LOW_CHARGE for c in each.charge)]:
            yield f"{named('robot', ids)} under {_LOW_CHARGE:.0%} of charge"
