"""The operator's end of the mission's services, for `ta start` and its siblings."""

from __future__ import annotations

import os
import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Empty
from std_srvs.srv import Trigger
from ta_interfaces.msg import Telemetry

from ta_coordinator.control import Answer
from ta_core.model.result import named
from ta_robot.hardware.interlock import EMERGENCY_STOP
from ta_ros import topics

REPEAT = 0.5  # seconds after which a request is sent again


def operator_node() -> Node:
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    return rclpy.create_node(f"operator_{os.getpid()}", start_parameter_services=False)


def command(node: Node, name: str, timeout: float, *, insist: bool = False) -> Answer:
    """Give the base station one of `control.COMMANDS`. With `insist`, try again if it refuses.

    The emergency stop also goes straight to the robots, so it works without a base station.
    """
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    service = f"{topics.MISSION.name}/{name}"
    held: set[int] = set()

    def on_telemetry(message: Telemetry) -> None:
        if message.problem == EMERGENCY_STOP:
            held.add(message.robot)

    if name == "estop":
        alarm = topics.EMERGENCY.publisher(node)
        node.create_timer(0.02, lambda: alarm.publish(Empty()))
        topics.TELEMETRY.subscribe(node, on_telemetry)
    client = node.create_client(Trigger, service)
    answers: list[Answer] = []
    next_request = time.monotonic()
    deadline = next_request + timeout
    while (now := time.monotonic()) < deadline:
        if now >= next_request and client.service_is_ready():
            next_request = now + REPEAT
            client.call_async(Trigger.Request()).add_done_callback(
                lambda call: answers.append(Answer(call.result().success, call.result().message))
            )
        executor.spin_once(timeout_sec=0.02)
        if answers and (answers[-1].success or not insist):
            break
    if answers:
        return answers[-1]
    domain = os.environ.get("ROS_DOMAIN_ID", "0")
    silence = f"no base station answered on {service} in {timeout:g} s (ROS_DOMAIN_ID {domain})"
    if held:
        return Answer(True, f"{named('robot', sorted(held), len(held))} stopped; {silence}")
    return Answer(False, silence + (", and no robot confirmed the stop" if name == "estop" else ""))
