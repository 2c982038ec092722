"""The baseline for a ROS fleet's start-up: bare rclpy nodes in one process, with robots' topics."""

from __future__ import annotations

import os
import sys

import rclpy
from rclpy.node import Node
from rclpy.parameter import Parameter

from ta_ros import topics


def make_node(robot: int) -> Node:
    node = Node(
        "robot",
        namespace=topics.namespace(robot),
        enable_rosout=False,
        start_parameter_services=False,
        parameter_overrides=[Parameter("start_type_description_service", value=False)],
    )
    for topic in (topics.CMD_VEL, topics.RADIO_TX):
        topic.publisher(node)
    for topic in (topics.POSE, topics.DETECTIONS, topics.STEP, topics.RADIO_RX):
        topic.subscribe(node, print)
    return node


if __name__ == "__main__":
    rclpy.init()
    nodes = [make_node(robot) for robot in range(int(sys.argv[1]))]
    print(f'{{"nodes": {len(nodes)}}}', flush=True)
    os._exit(0)  # as a fleet's process does, since leaving in good order takes as long again
