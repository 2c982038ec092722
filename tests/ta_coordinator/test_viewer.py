"""The viewer's transforms put each robot's frame where the robot is."""

import json
import math
import sys

import pytest

pytest.importorskip("rclpy")

from std_msgs.msg import Header
from ta_interfaces.msg import FleetState

from ta_coordinator.viewer import transforms

STATE = {"x": [1.0, 3.0], "y": [2.0, 4.0], "heading": [0.0, math.pi / 3], "alive": [True, True]}
FRAMES = [["map", "robot_0/base_link"], ["map", "robot_1/base_link"]]
READ_TF = f"""
import json, rclpy
from ta_interfaces.msg import FleetState
from tf2_msgs.msg import TFMessage
from ta_ros import topics
rclpy.init()
node, heard = rclpy.create_node("reader"), []
states = topics.STATE.publisher(node)
states.publish(FleetState(**{STATE}))
node.create_subscription(TFMessage, "/tf", heard.append, 100)
while not heard:
    rclpy.spin_once(node)
print(json.dumps([[t.header.frame_id, t.child_frame_id] for t in heard[0].transforms]))
"""


def test_each_robot_has_a_frame_at_its_pose():
    placed = transforms(FleetState(**STATE), Header(frame_id="map"))
    assert [[each.header.frame_id, each.child_frame_id] for each in placed] == FRAMES
    shift, turn = placed[1].transform.translation, placed[1].transform.rotation
    assert (shift.x, shift.y, shift.z) == (3, 4, 0)
    assert (turn.x, turn.y, turn.z, turn.w) == pytest.approx((0, 0, 0.5, math.sqrt(3) / 2))


def test_the_viewer_publishes_them_on_tf(bench):
    pytest.importorskip("tf2_msgs.msg", reason="needs tf2_msgs, which no wheel provides")
    (bench.folder / "two.yaml").write_text("robots: 2\nr_comm: 1\n")
    viewer = [sys.executable, "-m", "ta_sim.viewer", "--ros-args", "-p", "scenario:=two.yaml"]
    bench.spawn("viewer", viewer)
    assert bench.spawn("reader", [sys.executable, "-c", READ_TF]).wait(120) == 0
    assert json.loads(bench.output("reader")) == FRAMES
