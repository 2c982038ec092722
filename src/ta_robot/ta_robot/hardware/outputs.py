"""The ways to command a base. The robot node and its watchdog each hold one."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from functools import cached_property

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.duration import Duration

from ta_core.model.errors import InputError
from ta_core.model.geometry import Point, Pose
from ta_core.robot.steering import STOP, Command
from ta_robot.hardware.goal_attempts import GoalAttempts, GoalState
from ta_robot.hardware.nav2_check import Nav2Check
from ta_robot.hardware.navigation import NavigationClient
from ta_ros import poses
from ta_ros.graph import wiring_problem
from ta_ros.nodes import MissionNode
from ta_ros.topics import Topic
from ta_ros.wire import stamp

STOP_PERIOD = 0.25  # seconds; a navigation stack replans for every message


class BaseOutput(ABC):
    """Commands on one topic, stamped by the base's clock, which is `clock_offset` ahead."""

    def __init__(self, node: MissionNode, topic: Topic, frame: str) -> None:
        self.clock_offset = 0.0
        self._tolerance: float | None = None  # the mission's
        self._node, self._frame = node, frame
        self._publisher = topic.publisher(node)

    @property
    def given_up(self) -> str:
        """Why the base will not go to the latest goal, or ""."""
        return ""

    @property
    def trouble(self) -> str:
        """Why the base last failed to reach a goal, until it has reached one."""
        return ""

    @property
    def may_be_driving(self) -> bool:
        """Whether the base has yet to drop a goal, so that `stop` is to be repeated."""
        return False

    def begin(self, tolerance: float) -> None:
        """Forget all failures, as at the start of a mission that has this `tolerance`."""
        self._tolerance = tolerance

    @abstractmethod
    def drive(
        self, pose: Pose, goal: Point | None, command: Command, heading: float | None
    ) -> None:
        """Send the agent's goal or velocity, whichever the base takes. `heading` is at the goal."""

    @abstractmethod
    def stop(self, pose: Pose | None) -> None:
        """Tell the base to stand still. `pose` is where it was last known to be."""

    def problem(self) -> str:
        """Return why the base cannot be driven, or "". Ask about twice a second."""
        return wiring_problem(self._node, self._publisher, "command_type")

    def has_stopped(self, pose: Pose | None) -> bool | None:
        """After `stop`, return whether the base has received it, or None if that is not known."""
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

    def drive(
        self, pose: Pose, goal: Point | None, command: Command, heading: float | None
    ) -> None:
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
        self._stack = NavigationClient(node, self._publisher)
        self._attempts = GoalAttempts(0.0)
        self._is_driving = False  # it has sent a goal since its last stop
        self._stopped_at = -math.inf
        self._heading: float | None = None  # that the last goal was to have

    @property
    def given_up(self) -> str:
        return self._attempts.given_up

    @property
    def trouble(self) -> str:
        return self._attempts.trouble

    @property
    def may_be_driving(self) -> bool:
        return self._is_driving or self._stack.status().state is GoalState.ACTIVE

    def begin(self, tolerance: float) -> None:
        self._tolerance, self._attempts = tolerance, GoalAttempts(tolerance)

    def problem(self) -> str:
        self._stack.check()
        self._nav2.ask()
        return super().problem() or self._nav2.problem(self._tolerance)

    def drive(
        self, pose: Pose, goal: Point | None, command: Command, heading: float | None
    ) -> None:
        now, here, attempts = self._node.now(), pose[:2], self._attempts
        if goal is None:
            attempts.withdraw(now)
        elif attempts.should_send(now, here, goal, self._stack.status()) or (
            heading is not None and heading != self._heading and not attempts.given_up
        ):
            arrived = math.dist(here, goal) <= (self._tolerance or 0.0)
            bearing = math.atan2(goal[1] - pose.y, goal[0] - pose.x)
            facing = pose.heading if arrived else bearing
            self._is_driving, self._heading = True, heading
            self._send(Pose(*goal, facing if heading is None else heading))
        if (goal is None or attempts.given_up) and self.may_be_driving:
            self._cancel(pose)

    def stop(self, pose: Pose | None) -> None:
        self._attempts.interrupt()
        self._cancel(pose)

    def has_stopped(self, pose: Pose | None) -> bool | None:
        if self._stack.can_cancel:
            return self._stack.is_idle or None
        return not self._stack.is_busy and pose is not None and super().has_stopped(pose)

    @cached_property
    def _nav2(self) -> Nav2Check:
        """Made when it is first asked, which a watchdog never does."""
        return Nav2Check(self._node, self._publisher.topic_name.rpartition("/")[0])

    def _cancel(self, pose: Pose | None) -> None:
        now = time.monotonic()
        if not self._is_driving and now - self._stopped_at < STOP_PERIOD:
            return
        self._is_driving, self._stopped_at, self._heading = False, now, None
        if self._stack.can_cancel:
            self._stack.cancel_all()
        elif pose:
            self._send(pose)

    def _send(self, pose: Pose) -> None:
        self._stack.send(pose_message(pose, self._frame, self.base_time()))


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
