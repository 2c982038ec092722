"""The driver of a physical robot: it steps on the wall clock, and stops the base on any fault.

The base moves only while the operator's `Interlock` allows it and nothing is at fault. A robot with
a fault stands still and goes on stepping, so that its neighbours still hear where it is. Outside
a mission the driver leaves the command topic alone, so that the robot can be teleoperated.
"""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterator

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.clock import Clock, ClockType
from ta_interfaces.msg import MissionState, StopReport, Telemetry

from ta_core.io.deployment import Deployment
from ta_core.model.geometry import Point, Pose
from ta_core.model.packets import size
from ta_core.robot.steering import Command
from ta_robot.hardware.inputs import DetectorInput, PoseInput
from ta_robot.hardware.interlock import Interlock, apply_mission_state
from ta_robot.hardware.locating import ORIGIN
from ta_robot.hardware.outputs import make_output, pose_message
from ta_robot.hardware.sightings import DetectedTargets, ListedTargets
from ta_robot.hardware.stop_report import StopReporter
from ta_robot.node import RobotNode
from ta_ros import topics
from ta_ros.diagnostics import check, publish_diagnostics
from ta_ros.endpoints import publisher_count
from ta_ros.wire import encode

GUARD_PERIOD = 0.05  # seconds, as are the next five
BRAKING = 1.0  # for how long "stop" is repeated once the robot is not to drive
WATCHDOG_TIMEOUT = 1.0
HOLD_TIMEOUT = 0.25  # for how long a watchdog's report of the emergency stop is valid
DISCOVERY = 15.0  # for how long a start waits for the next robot that may be out of range
CLOCK_SKEW = 0.25  # more than this is worth a warning
MAX_INBOX = 2000  # packets kept through a pause
_BEFORE_START = (MissionState.WAITING, MissionState.READY)


class HardwareDriver:
    """The `Driver` of a physical robot."""

    def __init__(self, node: RobotNode, deployment: Deployment) -> None:
        self._node, self._deployment = node, deployment
        self._wiring = wiring = deployment.wiring
        self._relayed = wiring.radio == "relay"
        self._interlock = Interlock(needs_station=self._relayed)
        self._poses = PoseInput(node, deployment, node.robot)
        self._locator = self._poses.locator
        self._detector = None
        if wiring.detector_topic:
            topic = wiring.topic(wiring.detector_topic, node.robot)
            self._detector = DetectorInput(node, topic, wiring, self._poses)
        topic = wiring.topic(wiring.command_topic, node.robot)
        self._base = make_output(
            node, wiring.command_type, topic, wiring.command_frame, node.mission.tolerance
        )
        self._transmitter = (topics.RADIO_TX if self._relayed else topics.RADIO).publisher(node)
        self._telemetry = topics.TELEMETRY.publisher(node)
        self._heartbeat = topics.HEARTBEAT.publisher(node)
        topics.WATCHING.subscribe(node, self._on_watchdog)
        topics.HOLDING.subscribe(node, self._on_watchdog_holding)
        topics.EMERGENCY.subscribe(node, self._on_emergency)
        self._stops = StopReporter(node, StopReport.ROBOT, node.robot, node.mission.robot_count)
        self._watched_at = self._held_at = -math.inf
        self._brake_until = time.monotonic() + BRAKING
        self._wiring_problem = ""
        self._peers, self._peer_found_at = 0, time.monotonic()
        self._speed = 0.0
        self._logged = ""
        self._reset_mission()
        self._check_wiring()
        # A process's first log line is slow enough to miss heartbeats, so it is written here.
        node.get_logger().info(f"{wiring.pose_source} in, {wiring.command_type} out on {topic}")
        steady = Clock(clock_type=ClockType.STEADY_TIME)  # time daemons step the other one
        node.create_timer(node.mission.tick, self._step, clock=steady)
        node.create_timer(GUARD_PERIOD, self._guard, clock=steady)
        node.create_timer(0.1, self._report, clock=steady)
        node.create_timer(0.5, self._check_wiring, clock=steady)
        node.create_timer(1.0, self._request_fix, clock=steady)
        publish_diagnostics(node, self._diagnose)

    def problem(self) -> str:
        now = time.monotonic()
        return self._interlock.problem(now) or self._fault(now) or self._discovering(now)

    def on_mission(self, previous: MissionState) -> None:
        state = self._node.state
        apply_mission_state(self._interlock, state)
        if state.id != previous.id:
            self._reset_mission()
        if state.state != previous.state:
            self._locator.clear_frozen()
            self._guard()

    def on_packet(self) -> None:
        inbox = self._node.inbox
        self._traffic.update(packets_heard=1, bytes_heard=size(inbox[-1]))
        inbox[-1] = self._targets.translate(inbox[-1])
        del inbox[:-MAX_INBOX]

    def halt(self) -> None:
        self._base.halt(self._locator.pose())
        self._watched_at = -math.inf  # after a suspension, drive only once it is heard again

    def _reset_mission(self) -> None:
        """Forget the last mission."""
        wiring, mission = self._wiring, self._node.mission
        self._targets: ListedTargets | DetectedTargets
        if self._detector:
            self._targets = DetectedTargets(
                mission, sightings=wiring.sightings, merge_distance=wiring.merge_distance
            )
        else:
            self._targets = ListedTargets(mission, self._deployment.scenario.targets)
        self._found: list[Point] = []
        self._traffic: Counter[str] = Counter()
        self._interlock.new_mission()

    def _fault(self, now: float) -> str:
        """Return what is wrong with the robot itself, or ""."""
        if now - self._held_at < HOLD_TIMEOUT:  # this node may have hung, and missed the stop
            return "its watchdog holds the emergency stop"
        unwatched = "its watchdog is not running" if self._watchdog_silent(now) else ""
        return (
            self._node.mismatch() or self._poses.problem(now) or self._wiring_problem or unwatched
        )

    def _discovering(self, now: float) -> str:
        """Return why the start must wait for discovery, or "". Only known robots are avoided."""
        others = self._node.mission.robot_count - 1
        waiting = self._node.state.state in _BEFORE_START and not self._relayed
        if waiting and self._peers < others and now - self._peer_found_at < DISCOVERY:
            return f"has found {self._peers} of the {others} other robots so far"
        return ""

    def _watchdog_silent(self, now: float) -> bool:
        return now - self._watched_at > WATCHDOG_TIMEOUT

    def _step(self) -> None:
        node, now, pose = self._node, time.monotonic(), self._locator.pose()
        if not (pose and self._interlock.allows(now)):
            return
        node.sensed += self._targets.sense(pose[:2])
        self._found += (row[1:] for row in node.sensed)
        command, packets, intent, _ = node.step(self._interlock.time(now), pose)
        if not self.problem():  # asked after the step, which may have taken long
            self._drive(pose, intent.goal, command)
        for packet in packets:
            self._transmitter.publish(encode(packet))
            self._traffic.update(packets_sent=1, bytes_sent=size(packet))

    def _drive(self, pose: Pose, goal: Point | None, command: Command) -> None:
        """Command the base. After a stop that the agent did not order, accelerate from zero."""
        mission, now = self._node.mission, time.monotonic()
        wanted = math.hypot(command.forward, command.left)
        self._speed = min(wanted, self._speed + mission.acceleration * mission.tick)
        if self._speed < wanted:
            share = self._speed / wanted
            command = Command(share * command.forward, share * command.left, command.turn)
        self._base.drive(pose, goal, command)
        self._brake_until = now + BRAKING
        if self._wiring.command_type != "goal_pose":  # a navigation stack may take its time
            self._locator.commanded(now, self._speed >= 0.02 or abs(command.turn) >= 0.1)

    def _guard(self) -> None:
        """Stop the base if it must not move, and send the watchdog a heartbeat."""
        now, state, interlock = time.monotonic(), self._node.state, self._interlock
        if state.id and state.state in _BEFORE_START:
            self._locator.before_start()
        elif state.state == MissionState.RUNNING:
            self._locator.after_start()
        pose, allowed = self._locator.pose(), interlock.allows(now)
        self._base.clock_offset = self._poses.base_clock_offset
        if not allowed or self._fault(now):
            if allowed or interlock.stopped or now < self._brake_until:
                self._base.stop(pose)
            if interlock.stopped or now - self._held_at < HOLD_TIMEOUT:
                self._stops.publish(base_reached=self._base.can_stop(pose))
            self._speed = 0.0
            self._locator.commanded(now, False)
        if self._detector and isinstance(self._targets, DetectedTargets):
            self._detector.targets = self._targets if allowed else None
        frame = self._wiring.frame if pose else ""
        self._heartbeat.publish(pose_message(pose or ORIGIN, frame, self._base.base_time()))

    def _check_wiring(self) -> None:
        before = self._wiring_problem
        self._wiring_problem = self._base.problem() or (
            self._detector.problem() if self._detector else ""
        )
        if self._relayed and not self._wiring_problem:
            self._wiring_problem = topics.unmatched([self._transmitter, self._node.receiver])
        ends = self._transmitter.get_subscription_count(), publisher_count(self._node.receiver)
        if (peers := max(min(ends) - 1, 0)) != self._peers:
            self._peers, self._peer_found_at = peers, time.monotonic()
        if before and not self._wiring_problem:
            # The base may still be following a command of an earlier process.
            self._brake_until = time.monotonic() + BRAKING

    def _request_fix(self) -> None:
        if self._node.state.state == MissionState.RUNNING:
            self._poses.request_fix()

    def _on_watchdog(self, _: object) -> None:
        self._watched_at = time.monotonic()

    def _on_watchdog_holding(self, _: object) -> None:
        self._held_at = time.monotonic()

    def _on_emergency(self, _: object) -> None:
        self._interlock.emergency_stop(time.monotonic())
        self._guard()

    def _report(self) -> None:
        node, pose, problem = self._node, self._locator.pose(), self.problem()
        x, y, heading = map(float, pose or ORIGIN)
        message = Telemetry(robot=node.robot, mission=node.state.id, **self._traffic)
        message.located, message.x, message.y, message.heading = bool(pose), x, y, heading
        message.found_x = [float(x) for x, _ in self._found]
        message.found_y = [float(y) for _, y in self._found]
        message.problem = problem
        message.doubt = self._poses.problem(time.monotonic()) or self._locator.doubt()
        self._telemetry.publish(message)
        if problem != self._logged:
            self._logged = problem
            if problem:
                node.get_logger().warning(f"will not drive: {problem}")
            else:
                node.get_logger().info("fit to drive")

    def _diagnose(self) -> Iterator[DiagnosticStatus]:
        node, now, skew = self._node, time.monotonic(), self._poses.clock_skew
        role, _, why = node.intent
        yield check("mission", error=self._interlock.problem(now), ok=why, role=role.value)
        skewed = f"its stamps are {skew:+.2f} s off this computer's clock"
        yield check(
            "pose",
            error=self._poses.problem(now),
            warning=skewed if abs(skew) > CLOCK_SKEW else "",
            source=self._wiring.pose_source,
        )
        yield check("base", error=self._base.problem(), command_type=self._wiring.command_type)
        yield check("watchdog", error="it is not running" if self._watchdog_silent(now) else "")
        ignored = (
            f"{what}, at ({point[0]:.2f}, {point[1]:.2f}), is ignored"
            for what, point in (
                ("one too many", self._targets.surplus),
                ("one with no room for a body", self._targets.cramped),
            )
            if point
        )
        yield check(
            "targets",
            error=self._detector.problem() if self._detector else "",
            warning="; ".join(ignored),
            sensed=len(self._found),
        )
        dropped = ", ".join(f"{count} ({why})" for why, count in node.dropped.items())
        figures = {} if self._relayed else {"robots_in_reach": self._peers}
        warning = dropped and f"packets dropped: {dropped}"
        yield check("radio", error="", warning=warning, ok="ok", **figures, **self._traffic)
