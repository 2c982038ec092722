"""The base station of physical robots: the monitor, the operator's services, and any relay.

It scores the mission from the poses that robots report, as nothing else knows where they are.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.clock import Clock, ClockType
from std_srvs.srv import Trigger
from ta_interfaces.msg import FleetState, MissionState, RobotStatus, StopReport, Telemetry

from ta_coordinator.control import Control
from ta_coordinator.monitor import Monitor
from ta_coordinator.relay import Relay
from ta_coordinator.tracking import PositionFilter, Scorer
from ta_core.io import dump_scenario
from ta_core.io.deployment import Deployment
from ta_core.io.scenario_file import scenario_files
from ta_core.model.errors import InputError
from ta_core.model.geometry import Point
from ta_core.world.radio import Traffic
from ta_core.world.referee import Verdict
from ta_core.world.spacing import margin_problem, spacing_problem
from ta_ros import conversions, process, topics
from ta_ros.arguments import deployment_from_arguments
from ta_ros.diagnostics import check, publish_diagnostics
from ta_ros.nodes import MissionNode
from ta_ros.operator_api import Answer, OperatorCommand

PERIOD = 0.05  # seconds, as are the next four
SILENT = 1.0  # after this long without telemetry, a robot is reported
LOST = 10.0  # after this long, it is scored as crashed
CONFIRMATION_TIMEOUT = LOST  # for how long an apparent arrival may stay unconfirmed
REPEAT_FOR = 0.5  # for how long the mission's end is repeated


class Station(Monitor):
    """The monitor of physical robots. `Control` holds its state."""

    def __init__(self, deployment: Deployment) -> None:
        scenario, wiring, _ = self._deployment = deployment
        self._relayed = wiring.radio == "relay"
        super().__init__(["/relay"] if self._relayed else [], scenario, deployment.checksum)
        for name, contents in scenario_files(scenario).items():
            if not (path := self.folder / name).is_file() or path.read_bytes() != contents:
                raise InputError(f"{self.folder} is not this run's folder; use `ta station`")
        self._control = Control()
        self._scorer = self._new_scorer()
        self._filters = [PositionFilter(wiring.pose_noise) for _ in scenario.robots]
        self._telemetry: dict[int, Telemetry] = {}
        self._heard_at = [-math.inf] * len(scenario.robots)
        self._logged: dict[int, str] = {}
        self._doubted_since = math.inf  # in mission time
        self._time, self._counted_to = 0.0, time.monotonic()
        self._states = topics.STATE.publisher(self)
        topics.TELEMETRY.subscribe(self, self._on_telemetry)
        topics.EMERGENCY.subscribe(self, self._on_emergency)
        self._stops = topics.STOP_REPORTS.publisher(self)
        for command in OperatorCommand:
            self.create_service(Trigger, command.service, partial(self._serve, command))
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(PERIOD, self._publish_state, clock=steady)
        self.create_timer(2 * PERIOD, self._score, clock=steady)
        publish_diagnostics(self, self._diagnose)

    def on_status(self, status: RobotStatus) -> None:
        if self._control.started:  # by this clock, as a robot's starts again with its node
            self._scorer.note(self._time, status.robot, conversions.intent(status))

    def traffic(self) -> Traffic:
        totals = super().traffic()
        if not self._relayed:
            for robot in self._telemetry.values():
                totals.messages += robot.packets_heard
                totals.bytes += robot.bytes_heard
                totals.packets_sent += robot.packets_sent
                totals.bytes_sent += robot.bytes_sent
        return totals

    def finish(self, verdict: Verdict) -> None:
        """Stop the fleet, and write the mission as it really was: its starts and its targets."""
        if self.exit_status is not None:
            return
        self.set_state(MissionState.FINISHED, verdict.reason)
        self._scorer.use_found_targets()
        self.referee = self._scorer.referee
        self.fleet = self._fleet_state()
        measured = dump_scenario(self.referee.scenario)  # the map's files are there already
        (self.folder / "scenario.yaml").write_bytes(measured.encode())
        reason = "; ".join(filter(None, (verdict.reason, self._scorer.missing_targets())))
        super().finish(verdict._replace(reason=reason))

    def close(self) -> None:
        super().close()
        for _ in range(round(REPEAT_FOR / PERIOD)):
            time.sleep(PERIOD)
            self.set_state(MissionState.FINISHED, self.state.reason)

    def _serve(
        self, command: OperatorCommand, _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        response.success, response.message = self._execute(command)
        return response

    def _on_emergency(self, _: object) -> None:
        self._execute(OperatorCommand.ESTOP)

    def _execute(self, command: OperatorCommand) -> Answer:
        self._publish_state()  # brings the clock and the readiness up to date
        was_started = self._control.started
        answer = self._control.execute(command)
        if self._control.started and not was_started:
            self.scenario = replace(self.scenario, robots=self._positions())
            self._scorer = self._new_scorer()
        self._publish_state()
        return answer

    def _publish_state(self) -> None:
        """Repeat the mission's state. Robots listen best-effort, and in relay mode stop without."""
        now, control, before = time.monotonic(), self._control, self.state.state
        if before == MissionState.FINISHED:
            return
        if before == MissionState.RUNNING:
            self._time += now - self._counted_to
        self._counted_to = now
        problem = "" if control.started else self._start_problem()
        control.set_readiness(problem)
        self.state.resets = control.resets
        state = control.mission_state
        self.set_state(state, problem if state == MissionState.WAITING else "")
        if state == MissionState.STOPPED:
            robots = len(self.scenario.robots)
            self._stops.publish(StopReport(source=StopReport.STATION, robot=-1, fleet_size=robots))
        if state != before and state in _STATE_TEXT:
            self._log(_STATE_TEXT[state])

    def _start_problem(self) -> str:
        """Return why the mission cannot start, or ""."""
        if problems := self._robot_problems():
            return "; ".join(f"robot {robot}: {why}" for robot, why in list(problems.items())[:5])
        if self.problems:
            return self.describe_unready()
        starts = self._positions()
        for robot, start in enumerate(starts):
            if not self.scenario.arena.contains(start):
                return f"robot {robot} stands outside the arena, at {start[0]:.2f}, {start[1]:.2f}"
        cramped = margin_problem("robot", starts, self.scenario)
        return cramped or spacing_problem(replace(self.scenario, robots=starts)) or ""

    def _robot_problems(self) -> dict[int, str]:
        """Return, for each robot that is not known to be fit to drive, why."""
        now, problems = time.monotonic(), {}
        for robot, heard_at in enumerate(self._heard_at):
            if now - heard_at > SILENT:
                problems[robot] = "is silent" if robot in self._telemetry else "has not been heard"
            elif self._telemetry[robot].mission not in (0, self.state.id):
                problems[robot] = "follows another base station"
            elif problem := self._telemetry[robot].problem:
                problems[robot] = problem
        return problems

    def _on_telemetry(self, message: Telemetry) -> None:
        robot = message.robot
        if not 0 <= robot < len(self._filters):
            return
        last = self._telemetry.get(robot, Telemetry())
        self._telemetry[robot], self._heard_at[robot] = message, time.monotonic()
        if message.located and math.isfinite(message.x + message.y):
            self._filters[robot].sample((message.x, message.y))
            if self.state.state == MissionState.RUNNING:
                self._scorer.check_walls(self._time, robot, (message.x, message.y))
        is_new = (message.mission, message.found_x) != (last.mission, last.found_x)
        if is_new and message.mission == self.state.id:
            for point in zip(message.found_x, message.found_y, strict=False):
                self._scorer.found(self._time, point)

    def _score(self) -> None:
        fleet = self._fleet_state()
        self._states.publish(fleet)
        if not self._control.started:
            return
        problems = self._robot_problems()
        for robot in problems.keys() | self._logged.keys():
            if problems.get(robot) != self._logged.get(robot):
                self._log(f"robot {robot}: {problems.get(robot, 'is fit to drive again')}")
        self._logged = problems
        if self.state.state == MissionState.RUNNING and self._time:
            verdict = self._scorer.observe(
                self._time, conversions.positions(fleet), conversions.alive(fleet)
            )
            if verdict and verdict.complete and (doubts := self._doubts()):
                self._doubted_since = min(self._doubted_since, self._time)
                if self._time > self._doubted_since + CONFIRMATION_TIMEOUT:
                    self.finish(Verdict(False, f"the arrival is not confirmed: {doubts}"))
            elif verdict:
                self.finish(verdict)
            else:
                self._doubted_since = math.inf

    def _doubts(self) -> str:
        """Return which robots on targets have a pose that does not prove it, and why, or ""."""
        doubts = []
        for robot in np.flatnonzero(self._scorer.referee.assignment() >= 0).tolist():
            last = self._telemetry[robot]
            if time.monotonic() - self._heard_at[robot] > SILENT:
                doubts.append(f"robot {robot}: is silent")
            elif last.doubt:
                doubts.append(f"robot {robot}: {last.doubt}")
        return "; ".join(doubts[:5])

    def _positions(self) -> tuple[Point, ...]:
        pairs = zip(self._filters, self.scenario.robots, strict=True)
        return tuple(tracked.position or planned for tracked, planned in pairs)

    def _fleet_state(self) -> FleetState:
        now, robots = time.monotonic(), range(len(self._filters))
        x, y = np.array(self._positions()).T
        found_at = self._scorer.found_at
        return FleetState(
            time=self._time,
            x=conversions.floats(x),
            y=conversions.floats(y),
            heading=[self._telemetry[i].heading if i in self._telemetry else 0.0 for i in robots],
            alive=[
                bool(self._filters[i].position) and now - self._heard_at[i] < LOST for i in robots
            ],
            found_at=[found_at.get(i, math.nan) for i in range(len(self.scenario.targets))],
        )

    def _new_scorer(self) -> Scorer:
        _, wiring, surveyed = self._deployment
        scorer = Scorer(self.scenario, surveyed=surveyed, merge_distance=wiring.merge_distance)
        if math.isinf(self.scenario.r_sense):
            scorer.found_at = dict.fromkeys(range(len(self.scenario.targets)), 0.0)
        return scorer

    def _log(self, text: str) -> None:
        self.progress.clear()
        self.get_logger().info(text)

    def _diagnose(self) -> Iterator[DiagnosticStatus]:
        state, problems = self.state.state, self._robot_problems()
        text = _STATE_TEXT.get(state, self.state.reason)
        yield check(
            "mission",
            error=text if state == MissionState.STOPPED else "",
            warning=text if state == MissionState.WAITING else "",
            ok=text,
            time=f"{self._time:.1f}",
        )
        for robot in range(len(self._filters)):
            yield check(f"robot {robot}", error=problems.get(robot, ""))


_STATE_TEXT = {
    MissionState.READY: "every robot is ready; `ta start` starts the mission",
    MissionState.RUNNING: "running",
    MissionState.PAUSED: "paused; `ta resume` goes on",
    MissionState.STOPPED: "emergency stop; `ta reset` releases it",
}


def make_nodes() -> Iterator[MissionNode]:
    deployment = deployment_from_arguments(__doc__)
    yield Station(deployment)
    if deployment.wiring.radio == "relay":
        relay = Relay(deployment.scenario)
        relay.checksum ^= deployment.checksum
        yield relay


def main() -> None:
    process.run(make_nodes)


if __name__ == "__main__":
    main()
