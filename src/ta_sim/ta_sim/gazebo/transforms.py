"""The TF tree that a base's driver gives AMCL and Nav2: plain frames, in the robot's namespace."""

from __future__ import annotations

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from tf2_msgs.msg import TFMessage

from ta_ros.topics import Topic

TF = Topic("tf", TFMessage, 100)


def odometry_transform(odometry: Odometry) -> TFMessage:
    link = TransformStamped(header=odometry.header, child_frame_id=odometry.child_frame_id)
    pose = odometry.pose.pose
    link.transform.translation.x, link.transform.translation.y = pose.position.x, pose.position.y
    link.transform.rotation = pose.orientation
    return TFMessage(transforms=[link])
