"""Every topic's name, type and quality of service, and how to tell that its peer is there."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped, Twist
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from std_msgs.msg import Empty, Int64
from ta_interfaces import msg

FRAME = "map"

# A queue that never overflows: in lockstep it holds one tick's messages at most.
DEEP = 100_000


class Topic(NamedTuple):
    """With `latched`, each publisher keeps that many messages for latecomers."""

    name: str
    type: Any
    depth: int = DEEP
    latched: int = 0
    reliable: bool = True

    def of(self, robot: int) -> Topic:
        """Return a robot's own topic as other nodes name it."""
        return self._replace(name=f"{namespace(robot)}/{self.name}")

    def publisher(self, node: Node) -> Publisher:
        return node.create_publisher(self.type, self.name, self._qos(self.latched or self.depth))

    def subscribe(
        self, node: Node, callback: Callable[[Any], None], *, raw: bool = False
    ) -> Subscription:
        """With `raw`, `callback` gets the message's bytes."""
        qos = self._qos(self.depth)
        return node.create_subscription(self.type, self.name, callback, qos, raw=raw)

    def _qos(self, depth: int) -> QoSProfile:
        kept = DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
        retry = ReliabilityPolicy.RELIABLE if self.reliable else ReliabilityPolicy.BEST_EFFORT
        return QoSProfile(depth=depth, durability=kept, reliability=retry)


# In a robot's namespace.
POSE = Topic("pose", PoseStamped)
DETECTIONS = Topic("detections", msg.Detections, 10)
CMD_VEL = Topic("cmd_vel", Twist, 10)
RADIO_TX = Topic("radio/tx", msg.Packet)
RADIO_RX = Topic("radio/rx", msg.Packet)
STEP = Topic("step", msg.Step, 10)

# One for the whole fleet. Of these, a robot subscribes to MISSION alone.
MISSION = Topic("/mission", msg.MissionState, 10, latched=1)
READY = Topic("/fleet/ready", msg.Readiness, latched=1)
STATUS = Topic("/fleet/status", msg.RobotStatus, latched=1)
STATE = Topic("/fleet/state", msg.FleetState, 10, latched=1)
REPORT = Topic("/radio/report", msg.RadioReport, 100, latched=10)
DONE = Topic("/sim/done", msg.StepDone)
SCORED = Topic("/sim/scored", Int64, 10, latched=1)  # the monitor's answer to a FleetState

# For physical robots. On Wi-Fi, one lost message of a reliable topic can hold up those behind it
# for seconds, so these are repeated instead: MISSION too, twenty times a second.
LIVE_MISSION = MISSION._replace(latched=0, reliable=False)
EMERGENCY = Topic("/mission/emergency", Empty, 1, reliable=False)
RADIO = Topic("/radio", msg.Packet, 1000, reliable=False)
TELEMETRY = Topic("/fleet/telemetry", msg.Telemetry, 1000, reliable=False)
HEARTBEAT = Topic("heartbeat", PoseStamped, 1, reliable=False)
WATCHING = Topic("watching", Empty, 1, reliable=False)


def namespace(robot: int) -> str:
    return f"/robot_{robot}"


def robot_name(robot: int) -> str:
    """Return the full name of a robot's node."""
    return f"{namespace(robot)}/robot"


def unmatched(ends: Iterable[Publisher | Subscription]) -> str:
    """Return what the first of `ends` that has no peer is waiting for, or "" if all have one.

    What is published before both sides have matched is lost.
    """
    for end in ends:
        if isinstance(end, Publisher):
            if not end.get_subscription_count():
                return f"nobody subscribes to {end.topic_name}"
        elif not end.get_publisher_count():
            return f"nobody publishes {end.topic_name}"
    return ""
