"""Diagnoses a silent topic. ROS reports nothing when two ends disagree on the type."""

from __future__ import annotations

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription

from ta_ros.endpoints import unmatched


def wiring_problem(node: Node, end: Publisher | Subscription, key: str) -> str:
    """Return what is wrong at the other end of a topic, or "". `key` is the setting to check."""
    topic, ours = end.topic_name, end.msg_type.__name__
    if isinstance(end, Publisher):
        peers, verb = node.get_subscriptions_info_by_topic(topic), "expects"
    else:
        peers, verb = node.get_publishers_info_by_topic(topic), "publishes"
    for peer in peers:
        theirs = peer.topic_type.rpartition("/")[2]
        if theirs != ours:
            return (
                f"wrong type: {peer.node_name} {verb} {theirs} on {topic}, not {ours}; check {key}"
            )
    return unmatched([end])
