"""The ways to command a base. The robot node and its watchdog each hold one."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod

from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.duration import Duration

from ta_core.io.wiring import CANCEL_SERVICE
from ta_core.model.errors import InputError
from ta_core.model.geometry import Point, Pose
from ta_core.robot.steering import STOP, Command
from ta_ros import poses
from ta_ros.graph import wiring_problem
from ta_ros.nodes import MissionNode
from ta_ros.topics import Topic
from ta_ros.wire import stamp

RETRY = 5.0  # seconds without progress after which a goal is sent again
STOP_PERIOD = 0.25  # seconds; a navigation stack replans for every message


class BaseOutput(ABC):
    """Commands on one topic, stamped by the base's clock, which is `clock_offset` ahead."""

    def __init__(self, node: MissionNode, topic: Topic, frame: str) -> None:
        self.clock_offset = 0.0
        self.tolerance = 0.0  # the mission's
        self._node, self._frame = node, frame
        self._publisher = topic.publisher(node)

    @abstractmethod
    def drive(self, pose: Pose, goal: Point | None, command: Command) -> None:
        """Send the agent's goal or velocity, whichever this base takes."""

    @abstractmethod
    def stop(self, pose: Pose | None) -> None:
        """Tell the base to stand still. `pose` is where it was last known to be."""

    def problem(self) -> str:
        return wiring_problem(self._node, self._publisher, "command_type")

    def can_stop(self, pose: Pose | None) -> bool:
        """Return whether anything would receive a `stop`."""
        return bool(self._publisher.get_subscription_count())

    def halt(self, pose: Pose | None) -> None:
        """Stop the base, and wait up to about 0.6 s for the command to be delivered."""
        for _ in range(3):  # a best-effort subscriber does not acknowledge
            self.stop(pose)
            time.sleep(0.02)
        self._publisher.wait_for_all_acked(Duration(seconds=0.5))

    def base_time(self) -> float:
        return float(self._node.get_clock().now().nanoseconds / 1e9 + self.clock_offset)


class VelocityOutput(BaseOutput):
    """`Twist` or `TwistStamped`."""

    def drive(self, pose: Pose, goal: Point | None, command: Command) -> None:
        self._send(command)

    def stop(self, pose: Pose | None) -> None:
        self._send(STOP)

    def _send(self, command: Command) -> None:
        message = twist = Twist()
        twist.linear.x, twist.linear.y, twist.angular.z = map(float, command)
        if self._publisher.msg_type is TwistStamped:
            message = TwistStamped(twist=twist)
            message.header.stamp, message.header.frame_id = stamp(self.base_time()), self._frame
        self._publisher.publish(message)


class GoalOutput(BaseOutput):
    """Goals for a navigation stack, which does the driving and the avoiding.

    To stop, it cancels all of Nav2's goals. Any other stack is sent the place where it is.
    """

    def __init__(self, node: MissionNode, topic: Topic, frame: str) -> None:
        super().__init__(node, topic, frame)
        namespace = topic.name.rpartition("/")[0]
        self._cancel = node.create_client(CancelGoal, f"{namespace}/{CANCEL_SERVICE}")
        self._goal: Point | None = None
        self._progress = (-math.inf, (0.0, 0.0))  # when and where the robot last made progress
        self._stopped_at = -math.inf

    def drive(self, pose: Pose, goal: Point | None, command: Command) -> None:
        if goal is None:
            if self._goal:
                self.stop(pose)
            return
        now, here = self._node.now(), pose[:2]
        arrived = math.dist(here, goal) <= self.tolerance
        if arrived or math.dist(here, self._progress[1]) > self.tolerance:
            self._progress = (now, here)
        is_new = self._goal is None or math.dist(goal, self._goal) > self.tolerance / 4
        if is_new or now - self._progress[0] > RETRY:
            self._goal, self._progress = goal, (now, here)
            bearing = math.atan2(goal[1] - pose.y, goal[0] - pose.x)
            self._send(Pose(*goal, pose.heading if arrived else bearing))

    def stop(self, pose: Pose | None) -> None:
        now = time.monotonic()
        if self._goal is None and now - self._stopped_at < STOP_PERIOD:
            return
        self._goal, self._stopped_at = None, now
        if self._cancel.service_is_ready():
            everything = self._cancel.call_async(CancelGoal.Request())
            self._cancel.remove_pending_request(everything)  # the answer changes nothing
        elif pose:
            self._send(pose)

    def can_stop(self, pose: Pose | None) -> bool:
        return self._cancel.service_is_ready() or (pose is not None and super().can_stop(pose))

    def _send(self, pose: Pose) -> None:
        self._publisher.publish(pose_message(pose, self._frame, self.base_time()))


def make_output(node: MissionNode, kind: str, topic: str, frame: str) -> BaseOutput:
    """Return the output of a `command_type`. `frame` is the one that its messages are in."""
    if kind == "goal_pose":
        return GoalOutput(node, Topic(topic, PoseStamped, 1), frame)
    if kind not in ("twist", "twist_stamped"):
        raise InputError(f"command_type {kind!r} is not twist, twist_stamped or goal_pose")
    return VelocityOutput(node, Topic(topic, Twist if kind == "twist" else TwistStamped, 1), frame)


def pose_message(pose: Pose, frame: str, at: float) -> PoseStamped:
    """Return `pose` in `frame`, stamped `at` seconds."""
    message = PoseStamped(pose=poses.to_message(pose))
    message.header.stamp, message.header.frame_id = stamp(at), frame
    return message
