"""The watchdog: a process of its own that stops the base when the robot node cannot.

Many bases keep their last velocity for ever. This one tells them to stop whenever the robot node's
heartbeat is missing, and during an emergency stop. The robot node, in turn, does not drive
without hearing from its watchdog.
"""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Iterator

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Empty
from ta_interfaces.msg import StopReport

from ta_core.model.errors import InputError
from ta_core.model.geometry import Pose
from ta_robot.hardware.inputs import seconds
from ta_robot.hardware.interlock import Interlock, apply_mission_state
from ta_robot.hardware.outputs import make_output
from ta_robot.hardware.stop_report import StopReporter
from ta_ros import poses, process, topics
from ta_ros.diagnostics import check, publish_diagnostics
from ta_ros.nodes import MissionNode

PERIOD = 0.05
TIMEOUT = 0.25  # seconds: five heartbeats
CLOCK_SAMPLES = 20  # heartbeats from which the base's clock is read


class Watchdog(MissionNode):
    """Stops one base while its robot node is silent, and during an emergency stop."""

    def __init__(self) -> None:
        super().__init__("watchdog")
        self._base = make_output(
            self,
            self.setting("command_type", "twist_stamped", "twist, twist_stamped or goal_pose"),
            self.resolve_topic_name(self.setting("command_topic", "cmd_vel", "where commands go")),
            self.setting("command_frame", "base_link", "the frame that commands are in"),
        )
        robot = self.setting("robot", -1, "the id under which to confirm an emergency stop")
        fleet_size = self.setting("fleet_size", 0, "how many robots the fleet has")
        if not (-1 <= robot < 2**31 and 0 <= fleet_size < 2**31):
            raise InputError(f"parameter robot, {robot}, or fleet_size, {fleet_size}, is invalid")
        self._stops = StopReporter(self, StopReport.WATCHDOG, robot, fleet_size)
        self._interlock = interlock = Interlock(needs_station=False)
        self._pose: Pose | None = None
        self._beat_at = -math.inf
        self._offsets: deque[float] = deque(maxlen=CLOCK_SAMPLES)
        self._node_silent = True
        self._watching = topics.WATCHING.publisher(self)
        self._holding = topics.HOLDING.publisher(self)
        topics.HEARTBEAT.subscribe(self, self._on_heartbeat)
        topics.LIVE_MISSION.subscribe(self, lambda state: apply_mission_state(interlock, state))
        topics.EMERGENCY.subscribe(self, lambda _: interlock.emergency_stop(time.monotonic()))
        self.wall_timer(PERIOD, self._watch)
        publish_diagnostics(self, self._diagnose)
        self.get_logger().info("holding the base still until the robot node is heard")

    def suspend(self) -> None:
        self._base.halt(self._pose)

    def close(self) -> None:
        self._base.halt(self._pose)

    def _on_heartbeat(self, beat: PoseStamped) -> None:
        """Record the base's clock, and its pose if the message has a frame. A stop needs both.

        A late heartbeat makes that clock seem behind, and a base drops a stop whose stamp is old.
        So the highest recent reading counts.
        """
        self._beat_at = time.monotonic()
        self._offsets.append(seconds(beat.header) - self.get_clock().now().nanoseconds / 1e9)
        self._base.clock_offset = max(self._offsets)
        if beat.header.frame_id:
            self._pose = poses.from_message(beat.pose)

    def _watch(self) -> None:
        silent = time.monotonic() - self._beat_at > TIMEOUT
        if silent or self._interlock.stopped:
            self._base.stop(self._pose)
        if self._interlock.stopped:
            self._holding.publish(Empty())
            if silent:  # a node that runs confirms for itself, once it has ceased to drive
                self._stops.publish(base_reached=self._base.has_stopped(self._pose))
        if silent and not self._node_silent:
            self.get_logger().error("the robot node is silent; stopping the base")
        self._node_silent = silent
        self._watching.publish(Empty())

    def _diagnose(self) -> Iterator[DiagnosticStatus]:
        silent = "the robot node is silent; holding the base still" if self._node_silent else ""
        yield check("heartbeat", error=silent)


def main() -> None:
    process.run(lambda: [Watchdog()])


if __name__ == "__main__":
    main()
