import math

import pytest
from scipy.spatial.transform import Rotation

pytest.importorskip("rclpy")

from ta_core.model.geometry import Pose
from ta_ros import poses


@pytest.mark.parametrize("heading", [0.0, 1.0, -2.5, 3.14])
def test_a_pose_survives_the_round_trip(heading):
    pose = Pose(1.0, -2.0, heading)
    assert poses.from_message(poses.to_message(pose)) == pytest.approx(pose, abs=1e-15)


@pytest.mark.parametrize("scale", [1.0, -1.0, 3.0])
@pytest.mark.parametrize("yaw", [0.3, -2.9, 3.0])
def test_the_yaw_of_a_tilted_body_is_that_of_its_x_axis(yaw, scale):
    message = poses.to_message(Pose(0, 0))
    q = message.orientation
    q.x, q.y, q.z, q.w = scale * Rotation.from_euler("ZYX", [yaw, 0.4, -0.7]).as_quat()
    assert poses.from_message(message).heading == pytest.approx(yaw)


@pytest.mark.parametrize("w", [0.0, math.nan, math.inf])
def test_an_invalid_quaternion_has_no_heading(w):
    message = poses.to_message(Pose(0, 0))
    message.orientation.w = w
    assert math.isnan(poses.from_message(message).heading)
