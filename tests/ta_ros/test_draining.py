"""A busy node does not fall behind on a topic that a whole fleet publishes on."""

import subprocess
import sys

import pytest

from ta_bringup import loopback

pytest.importorskip("rclpy")

ONE_ROUND = """
import time, rclpy
from std_msgs.msg import Int64
from ta_ros.endpoints import Topic, drain_queues
rclpy.init()
node, heard, topic = rclpy.create_node("busy"), [], Topic("/numbers", Int64, 1000)
topic.subscribe(node, lambda message: heard.append(message.data))
drain_queues(node)
publisher = topic.publisher(node)
while not publisher.get_subscription_count():
    time.sleep(0.01)
for number in range(50):
    publisher.publish(Int64(data=number))
publisher.wait_for_all_acked()
while not heard:
    rclpy.spin_once(node)
print(heard)
"""


def test_one_round_takes_every_waiting_message_in_order():
    with loopback.private_domain() as domain:
        command, environment = [sys.executable, "-c", ONE_ROUND], loopback.environment(domain)
        said = subprocess.check_output(command, env=environment, text=True, timeout=120)
    assert said.strip() == str(list(range(50)))
