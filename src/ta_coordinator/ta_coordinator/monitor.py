"""The monitor: it starts a mission once every node is ready, scores it, and writes its folder.

Its exit ends the mission's other processes. The status is 0 if the mission was complete.
"""

from __future__ import annotations

import secrets
import sys
import time
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from std_msgs.msg import Int64
from ta_interfaces.msg import FleetState, MissionState, RadioReport, Readiness, RobotStatus

from ta_coordinator import console, ending
from ta_coordinator.target_services import TargetServices
from ta_core.io import dump_scenario, load_scenario
from ta_core.io.output import write_files
from ta_core.io.run import Run, claim_folder
from ta_core.model.errors import InputError
from ta_core.model.geometry import Point
from ta_core.model.result import TRUE_POSES, Visit
from ta_core.model.scenario import Change, Scenario
from ta_core.robot.brain import Intent, Role
from ta_core.strategies import fixed_targets_problem
from ta_core.world.job_referee import make_referee
from ta_core.world.jobs import JobJudge
from ta_core.world.optimum import find_optimum
from ta_core.world.radio import Delivery, Traffic
from ta_core.world.referee import Verdict
from ta_core.world.targets import TrueTargets
from ta_ros import conversions, process, topics
from ta_ros.nodes import OTHER_SETTINGS, MissionNode, checksum, describe_map

_NOT_HEARD = "has not been heard from"


class Monitor(MissionNode):
    """The base class of the simulation's monitor and of the base station.

    A subclass says what follows the handshake (`on_ready`) and gives positions to `referee`.
    `peers` are the nodes to wait for, besides the robots. `lab_checksum` is a `Deployment`'s.
    """

    engine, scored_from = "ros", TRUE_POSES
    least_rest = 0.0  # seconds that a stop takes at least, if that is not one tick

    def __init__(
        self,
        peers: list[str],
        scenario: Scenario | None = None,
        lab_checksum: int = 0,
        **options: Any,
    ) -> None:
        super().__init__("monitor", **options)
        self.scenario = scenario or load_scenario(self.scenario_path())
        out = self.setting("out", "", "a folder for the run; by default a new one in runs/")
        self.folder = Path(out) if out else claim_folder(None, self.scenario)
        self._claimed = self.scenario
        trace = self.setting("trace", False, "whether to write messages.csv")
        self._ready_timeout = self.setting(
            "ready_timeout", 0.0, "seconds to wait for the nodes to be ready; 0 is for ever"
        )
        self.stay = self.setting("stay", False, "whether to wait for new targets until stopped")
        self.targets = TrueTargets(self.scenario)
        self.pending: list[Change] = []  # live changes that have yet to be made
        self.jobs = self.new_judge()
        self.referee = make_referee(self.scenario, self.targets, self.jobs)
        if self.scenario.map:  # find the paths for D* now, as there is little time after Ctrl-C
            find_optimum(self.scenario)
        self.checksum = checksum(self.scenario.mission()) ^ lab_checksum
        self.state = MissionState(
            id=1 + secrets.randbelow(2**32 - 1),
            settings=self.checksum,
            map=describe_map(self.scenario.map),
        )
        self.fleet = FleetState()
        self.report = RadioReport()
        self.statuses: dict[int, RobotStatus] = {}  # each robot's latest
        self.messages: list[Delivery] | None = [] if trace else None
        self.progress = console.Progress()
        names = [*peers, *map(topics.robot_name, range(len(self.scenario.robots)))]
        self.problems = dict.fromkeys(names, _NOT_HEARD)  # of the nodes that are not ready
        self._expected = set(names)
        self._created = time.monotonic()
        self._started: float | None = None

        self._mission = self.mission_topic.publisher(self)
        self.status_topic.subscribe(self, self._on_status)
        topics.STATE.subscribe(self, self._on_fleet)
        topics.REPORT.subscribe(self, self._on_report)
        self.ready_topic.subscribe(self, self._on_readiness)
        self.target_services = TargetServices(self, self, self.state.id)
        self.wall_timer(0.2, self._show_progress)
        self.set_state(MissionState.WAITING)

    def new_judge(self) -> JobJudge | None:
        scenario = self.scenario
        least_rest = self.least_rest or scenario.tick
        return JobJudge(scenario, self.targets, least_rest) if scenario.has_jobs else None

    def on_ready(self) -> None:
        """React to the last of the nodes becoming ready."""

    def on_status(self, status: RobotStatus) -> None:
        """React to a robot's status."""

    def on_fleet(self) -> None:
        """React to a new `fleet`."""

    def on_report(self) -> None:
        """React to a new `report`."""

    def change_problem(self) -> str:
        """Return why no target can be added or removed now, or ""."""
        if self.exit_status is not None:
            return "the mission has ended"
        return fixed_targets_problem(self.scenario.strategy) or ""

    def new_target_problem(self, point: Point, target: int) -> str:
        """Return why `point` does not suit these robots, beyond what suits a scenario, or ""."""
        return ""

    def apply(self, change: Change) -> None:
        """Make a live change as soon as possible."""
        raise NotImplementedError

    def last_verdict(self) -> Verdict | None:
        """Return the verdict on the mission as it stands, if nothing more were to come."""
        raise NotImplementedError

    def log(self, text: str) -> None:
        self.progress.clear()
        self.get_logger().info(text)

    def set_state(self, state: int, reason: str = "") -> None:
        self.state.state, self.state.reason = state, reason
        if state == MissionState.RUNNING and self._started is None:
            self._started = time.monotonic()
        self._mission.publish(self.state)

    def traffic(self) -> Traffic:
        totals = Traffic(*(getattr(self.report, field.name) for field in fields(Traffic)))
        totals.dropped += sum(status.dropped for status in self.statuses.values())
        return totals

    def end(self, reason: str) -> None:
        """End the mission as incomplete."""
        self.finish(Verdict(False, reason))

    def finish(self, verdict: Verdict) -> None:
        if self.exit_status is not None:
            return
        self.exit_status = 0 if verdict.complete else 1
        self.state.complete = verdict.complete
        self.set_state(MissionState.FINISHED, verdict.reason)
        score = self.referee.finish(
            verdict,
            engine=self.engine,
            scored_from=self.scored_from,
            traffic=self.traffic(),
            wall_seconds=time.monotonic() - self._started if self._started else 0.0,
        )
        self.target_services.publish()
        scenario = self.targets.extend(self.referee.scenario)
        found_at = conversions.found_at(self.fleet)
        run = Run(scenario, *score, found_at, self.messages, self.referee.intents.routes)
        run = replace(run, work=self.referee.work)
        self.progress.clear()
        try:
            if scenario != self._claimed:  # the map's files are there already
                write_files({self.folder / "scenario.yaml": dump_scenario(scenario).encode()})
            run.write(self.folder)
        except InputError as error:  # an executor would log it with a traceback
            self.exit_status = 2
            console.write(f"ta: error: {error}\n", sys.stderr)
            return
        console.write(f"{console.summary(run, self.folder)}\n", sys.stdout)

    def close(self) -> None:
        if self.exit_status is not None:
            return
        reason = ending.take_note(self.folder)
        stopped = self.stay and reason == ending.INTERRUPTED and self._started is not None
        if stopped and not self.pending and (verdict := self.last_verdict()):
            self.finish(verdict)
        self.end(reason)

    def describe_unready(self, most: int = 5) -> str:
        """Return the nodes that are not ready, each with its reason, the silent ones first."""
        worst_first = sorted(self.problems.items(), key=lambda item: item[1] != _NOT_HEARD)
        named = "; ".join(f"{node}: {problem}" for node, problem in worst_first[:most])
        return named + (f"; and {len(worst_first) - most} more" if len(worst_first) > most else "")

    def _on_readiness(self, message: Readiness) -> None:
        if message.node not in self._expected:
            return
        if message.fatal:
            self.end(f"{message.node} {message.problem}")
        elif message.problem or message.settings != self.checksum:
            self.problems[message.node] = message.problem or OTHER_SETTINGS
        elif self.problems.pop(message.node, None) and not self.problems:
            self.on_ready()

    def _on_status(self, status: RobotStatus) -> None:
        if conversions.is_valid_status(status, len(self.scenario.robots)):
            self.statuses[status.robot] = status
            self.on_status(status)

    def _on_fleet(self, state: FleetState) -> None:
        self.fleet = state
        self.on_fleet()

    def _on_report(self, report: RadioReport) -> None:
        self.report = report
        if self.messages is not None:
            self.messages += conversions.deliveries(report)
        self.on_report()

    def _show_progress(self) -> None:
        waiting, waited = self.state.state == MissionState.WAITING, time.monotonic() - self._created
        if waiting and 0 < self._ready_timeout < waited:
            self.end(f"not ready after {self._ready_timeout:g} s: {self.describe_unready()}")
        elif waiting and self.progress.due:
            ready = f"{len(self._expected) - len(self.problems)} of {len(self._expected)}"
            why = self.describe_unready(1) or self.state.reason
            self.progress.show(f"{ready} nodes ready after {waited:.0f} s; {why}")
        elif self.state.state == MissionState.RUNNING and self.progress.due:
            roles = (Role(status.role) for status in self.statuses.values())
            self.progress.show_fleet(self.fleet.time, roles)


class LockstepMonitor(Monitor):
    """The monitor of a simulation. It scores each tick before the simulator goes on."""

    def __init__(self) -> None:
        super().__init__(["/simulator", "/relay"])
        self._scored = topics.SCORED.publisher(self)
        self._changes = topics.CHANGES.publisher(self)
        self._intents: dict[int, Intent] = {}
        self._new_statuses: list[RobotStatus] = []  # not yet given to the referee
        self._noted = 0
        self._unscored = False
        self._answer = RadioReport(tick=-1)  # the relay's latest answer to a FleetState

    def on_ready(self) -> None:
        if self.state.state == MissionState.WAITING:
            self.progress.show(f"all {len(self._expected)} nodes are ready")
            self.set_state(MissionState.RUNNING)

    def on_status(self, status: RobotStatus) -> None:
        intent = conversions.intent(status)
        if intent.differs_from(self._intents.get(status.robot)):  # the simulator counts these
            self._intents[status.robot] = intent
            self._new_statuses.append(status)
            self._try_score()

    def on_fleet(self) -> None:
        for message in self.fleet.changes:
            self.targets.schedule(conversions.change(message))
        del self.pending[: len(self.fleet.changes)]
        self.targets.advance(self.fleet.time)
        if self.jobs:  # it judges them again from the poses, as the simulator has
            fleet, headings = self.fleet, np.array(self.fleet.heading)
            positions, alive = conversions.positions(fleet), conversions.alive(fleet)
            self.jobs.observe(fleet.time, positions, headings, alive)
        for visit in () if self.jobs else self.fleet.visits:
            self.targets.visit(Visit(visit.target, visit.robot, visit.time))
        self._unscored = True
        self._try_score()

    def apply(self, change: Change) -> None:
        """Hand the change to the simulator, which gives it the time of its next tick."""
        self.pending.append(change)
        self._changes.publish(conversions.change_message(change))

    def last_verdict(self) -> Verdict | None:
        if not self.fleet.x:
            return None
        self._observe()
        return self.referee.verdict(self.fleet.time, last=True)

    def on_report(self) -> None:
        if self.report.tick >= 0:
            self._answer = self.report
            self._try_score()

    def end(self, reason: str) -> None:
        if self.fleet.x and self.exit_status is None:
            self._observe()
        super().end(reason)

    def _observe(self) -> None:
        self.referee.observe(
            self.fleet.time, conversions.positions(self.fleet), conversions.alive(self.fleet)
        )

    def _try_score(self) -> None:
        fleet, scenario = self.fleet, self.scenario
        if (
            not self._unscored
            or self._noted + len(self._new_statuses) < fleet.statuses
            or (fleet.mail and self._answer.tick != fleet.tick)
        ):
            return
        for status in sorted(self._new_statuses, key=lambda status: status.robot):
            self.referee.note(status.time, status.robot, self._intents[status.robot])
        self._new_statuses, self._noted, self._unscored = [], fleet.statuses, False

        if fleet.turned or not fleet.moving or fleet.tick >= scenario.tick_at(scenario.time_limit):
            self._observe()
            upcoming = self._answer.next_tick if fleet.mail else fleet.next_tick
            idle, stay = upcoming < 0 and not fleet.moving, self.stay or bool(self.pending)
            if verdict := self.referee.verdict(fleet.time, idle, stay):
                late = Verdict(False, "time_limit ran out before a live change could be made")
                self.finish(late if verdict.complete and self.pending else verdict)
                return
        next_check = scenario.time_limit if fleet.moving else self.referee.next_look
        if self.pending:  # or the simulator might skip far ahead before it has the change
            next_check = fleet.time
        self._scored.publish(Int64(data=scenario.tick_at(next_check)))


def main() -> None:
    process.run(lambda: [LockstepMonitor()])


if __name__ == "__main__":
    main()
