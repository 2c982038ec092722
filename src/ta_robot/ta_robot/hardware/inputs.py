"""The topics that tell a robot where it is and what it sees."""

from __future__ import annotations

import math
import time
from typing import Any

from geometry_msgs.msg import PoseArray, PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node

from ta_core.io.deployment import Deployment, Wiring
from ta_core.model.geometry import Pose
from ta_robot.hardware.locating import (
    ORIGIN,
    AmclLocator,
    Locator,
    OdometryLocator,
    compose,
)
from ta_robot.hardware.sightings import DetectedTargets
from ta_ros import poses
from ta_ros.graph import wiring_problem
from ta_ros.topics import Topic


class PoseInput:
    """Feeds a `Locator`. It subscribes best-effort, which matches every publisher."""

    def __init__(self, node: Node, deployment: Deployment, robot: int) -> None:
        self._node = node
        self._wiring = wiring = deployment.wiring
        self._rejected: dict[str, str] = {}  # by topic: why its last message was of no use
        self.clock_skew = 0.0  # how far the pose's stamps are ahead of this computer's clock
        limits = deployment.scenario.arena, wiring.pose_timeout
        self._pose_topic = wiring.topic(wiring.pose_topic, robot)
        self._odom_topic = wiring.topic(wiring.odom_topic, robot)
        odometry = Topic(self._odom_topic, Odometry, 1, reliable=False)
        if wiring.pose_source == "pose":
            self.locator = Locator(*limits)
            stream = Topic(self._pose_topic, PoseStamped, 1, reliable=False)
            self._ends = [stream.subscribe(node, self._on_pose)]
        elif wiring.pose_source == "odometry":
            self.locator = OdometryLocator(*limits, deployment.start(robot))
            self._ends = [odometry.subscribe(node, self._on_odometry)]
        else:
            self.locator = self._amcl = AmclLocator(*limits)
            fixes = Topic(self._pose_topic, PoseWithCovarianceStamped, 1, reliable=False)
            self._ends = [
                odometry.subscribe(node, self._on_odometry),
                fixes.subscribe(node, self._on_fix),
            ]
            # AMCL says nothing while the robot stands, but keeps its last fix for latecomers.
            fixes._replace(latched=1, reliable=True).subscribe(node, self._on_fix)

    @property
    def base_clock_offset(self) -> float:
        """How far the base's clock is ahead, which only its own odometry can tell."""
        return 0.0 if self._wiring.pose_source == "pose" else self.clock_skew

    def problem(self, now: float) -> str:
        """Return why there is no pose to drive on, or "" if there is one."""
        if not (problem := self.locator.problem(now)):
            return ""
        causes = (wiring_problem(self._node, end, "pose_source") for end in self._ends)
        cause = next(iter(self._rejected.values()), "") or next(filter(None, causes), "")
        names = ", ".join(end.topic_name for end in self._ends)
        return f"{problem}: {cause}" if cause else f"{problem} ({names})"

    def _on_pose(self, message: PoseStamped) -> None:
        if pose := self._read(self._pose_topic, message.pose, message.header.frame_id):
            self._hear(message.header, pose)

    def _on_odometry(self, message: Odometry) -> None:
        if pose := self._read(self._odom_topic, message.pose.pose, None):
            self._hear(message.header, pose)

    def _on_fix(self, message: PoseWithCovarianceStamped) -> None:
        if pose := self._read(self._pose_topic, message.pose.pose, message.header.frame_id):
            self._amcl.fix(seconds(message.header), pose)

    def _hear(self, header: Any, pose: Pose) -> None:
        clock = self._node.get_clock().now().nanoseconds / 1e9
        stamp = seconds(header) or clock  # some drivers leave it empty
        if self.locator.is_new(stamp):
            self.clock_skew = stamp - clock
            self.locator.hear(time.monotonic(), stamp, pose)

    def _read(self, topic: str, message: Any, frame: str | None) -> Pose | None:
        """Return the pose on the floor, unless it is unsound or not in the shared frame."""
        pose = poses.from_message(message)
        if frame is not None and not _same(frame, self._wiring.frame):
            self._rejected[topic] = _wrong_frame(topic, frame, f"{self._wiring.frame!r}")
        elif not math.isfinite(sum(pose)):
            self._rejected[topic] = f"{topic} holds NaN or no orientation"
        else:
            self._rejected.pop(topic, None)
            return pose
        return None


class DetectorInput:
    """Feeds `targets` with what a detector sees, in the shared frame or in the robot's own."""

    def __init__(self, node: Node, topic: str, wiring: Wiring, pose_input: PoseInput) -> None:
        self.targets: DetectedTargets | None = None  # None: what it sees now does not count
        self._node, self._wiring, self._poses = node, wiring, pose_input
        self._rejected = ""
        self._end = Topic(topic, PoseArray, 5, reliable=False).subscribe(node, self._on_detections)

    def problem(self) -> str:
        return self._rejected or wiring_problem(self._node, self._end, "detector_topic")

    def _on_detections(self, message: PoseArray) -> None:
        wiring, frame, now = self._wiring, message.header.frame_id, time.monotonic()
        shared = _same(frame, wiring.frame)
        if not (shared or f"/{frame}".endswith(f"/{wiring.base_frame.lstrip('/')}")):
            if message.poses or frame:
                wanted = f"{wiring.frame!r} or {wiring.base_frame!r}"
                self._rejected = _wrong_frame(self._end.topic_name, frame, wanted)
            return
        self._rejected = ""
        locator = self._poses.locator
        then = locator.pose(seconds(message.header) + self._poses.clock_skew)
        if self.targets and then and not locator.problem(now):
            origin = ORIGIN if shared else then
            seen = (compose(origin, Pose(p.position.x, p.position.y)) for p in message.poses)
            self.targets.sight(now, then[:2], (point[:2] for point in seen))


def seconds(header: Any) -> float:
    return float(header.stamp.sec + header.stamp.nanosec / 1e9)


def _same(frame: str, other: str) -> bool:
    return frame.lstrip("/") == other.lstrip("/")


def _wrong_frame(topic: str, frame: str, wanted: str) -> str:
    return f"wrong frame: {topic} is in {frame!r}, not {wanted}"
