"""Simulated robots: one process with a robot node for each id from FIRST to LAST."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

from rclpy.parameter import Parameter
from rclpy.utilities import remove_ros_args

from ta_robot.lockstep import LockstepDriver
from ta_robot.node import RobotNode
from ta_robot.sharing import SharedEnds, SharingRobotNode
from ta_ros import process, topics


def robots(ids: range) -> Iterator[RobotNode]:
    """Make the nodes. Those that share a process have the same topics, but no services."""
    alone, shared = len(ids) == 1, SharedEnds()
    for robot in ids:
        yield SharingRobotNode(
            shared,
            LockstepDriver,
            poll=0.1 + len(ids) / 500,
            namespace=topics.namespace(robot),
            enable_rosout=alone,
            start_parameter_services=alone,
            parameter_overrides=[
                Parameter("robot", value=robot),
                Parameter("start_type_description_service", value=alone),
            ],
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int)
    args = parser.parse_args(remove_ros_args()[1:])
    process.run(lambda: robots(range(args.first, args.last + 1)), local_topics=False)


if __name__ == "__main__":
    main()
