"""Lets the robot nodes of one process share their ends of the fleet's topics.

DDS compares every publisher with every subscription, whatever their topics, so start-up takes time
that grows with the product of the two counts. Topics in a robot's namespace are never shared.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.publisher import Publisher
from rclpy.subscription import Subscription

from ta_robot.node import RobotNode
from ta_ros import topics
from ta_ros.endpoints import DEEP

# Not the status: a late subscriber is to get each robot's latest, which takes a publisher each.
_PUBLISHED = frozenset(("/parameter_events", topics.READY.name, topics.DONE.name))


class SharedEnds:
    """The publishers and the subscription that the first node made."""

    def __init__(self) -> None:
        self.publishers: dict[str, Publisher] = {}
        self.mission: Subscription | None = None
        self.callbacks: list[Callable[[Any], None]] = []

    def deliver(self, message: Any) -> None:
        for callback in self.callbacks:
            callback(message)


class SharingRobotNode(RobotNode):
    """A robot node that takes its ends of the fleet's topics from `shared`."""

    ready_topic = topics.READY._replace(latched=DEEP)

    def __init__(self, shared: SharedEnds, *arguments: Any, **options: Any) -> None:
        self._shared = shared
        super().__init__(*arguments, **options)

    def create_publisher(self, msg_type: Any, topic: str, *rest: Any, **options: Any) -> Publisher:
        publisher = self._shared.publishers.get(topic)
        if publisher is None:
            publisher = super().create_publisher(msg_type, topic, *rest, **options)
            if topic in _PUBLISHED:
                self._shared.publishers[topic] = publisher
        return publisher

    def create_subscription(
        self, msg_type: Any, topic: str, callback: Callable[[Any], None], *rest: Any, **options: Any
    ) -> Subscription:
        shared, create = self._shared, super().create_subscription
        if topic != self.mission_topic.name:
            return create(msg_type, topic, callback, *rest, **options)
        shared.callbacks.append(callback)
        shared.mission = shared.mission or create(msg_type, topic, shared.deliver, *rest, **options)
        return shared.mission
