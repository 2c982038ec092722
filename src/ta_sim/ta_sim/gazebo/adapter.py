"""Runs Gazebo, and passes its robots' topics to and from the standard streams, as JSON lines.

This is a script for the Python that has Gazebo's bindings, which need not be the one that has
rclpy. So it imports nothing of this project. It ends Gazebo when its input closes.

    arguments   the gz command, the world, the robots, their topics, and `gui` or `headless`
    in          [robot, forward, turn]
    out         [topic, robot, stamp, x, y, [x, y, z, w], forward, turn]
                ["scan", robot, stamp, first angle, step, least range, greatest range, ranges]
"""

from __future__ import annotations

import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

BINDINGS = (
    ("gz.transport", "gz.msgs"),
    ("gz.transport13", "gz.msgs10"),
    ("gz.transport14", "gz.msgs11"),
)
_PR_SET_PDEATHSIG = 1
_output = threading.Lock()


def load_bindings() -> tuple[Any, Any, Any, Any]:
    """Return the classes Node, Twist, Odometry and LaserScan, from any version that is there."""
    for transport, messages in BINDINGS:
        with suppress(ImportError):
            return (
                import_module(transport).Node,
                import_module(f"{messages}.twist_pb2").Twist,
                import_module(f"{messages}.odometry_pb2").Odometry,
                import_module(f"{messages}.laserscan_pb2").LaserScan,
            )
    sys.exit("Gazebo's Python bindings do not load")


def _emit(topic: str, robot: int, message: Any) -> None:
    row: list[object] = [topic, robot, message.header.stamp.sec + message.header.stamp.nsec / 1e9]
    if topic == "scan":
        row += message.angle_min, message.angle_step, message.range_min, message.range_max
        row.append([round(value, 4) for value in message.ranges])
    else:
        at, q, twist = message.pose.position, message.pose.orientation, message.twist
        row += at.x, at.y, [q.x, q.y, q.z, q.w], twist.linear.x, twist.angular.z
    with _output, suppress(OSError):
        print(json.dumps(row), flush=True)


def _start(command: list[str]) -> subprocess.Popen[bytes]:
    """Start a process that the kernel ends with this one, however this one ends."""
    prctl = getattr(ctypes.CDLL(None), "prctl", None)
    bind = prctl and partial(prctl, _PR_SET_PDEATHSIG, signal.SIGKILL)
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=2, preexec_fn=bind)


def _pass_commands(publishers: list[Any], twist_type: Any) -> None:
    for line in sys.stdin:
        robot, forward, turn = json.loads(line)
        twist = twist_type()
        twist.linear.x, twist.angular.z = forward, turn
        publishers[robot].publish(twist)


def main() -> None:
    node_type, twist_type, odometry_type, scan_type = load_bindings()
    if not sys.argv[1:]:  # only a check that they load
        return
    gz, world, count, topics, window = sys.argv[1:]
    server = _start([gz, "sim", "-s", "-r", "-v", "2", "--headless-rendering", world])
    children = [server, *([_start([gz, "sim", "-g"])] if window == "gui" else [])]
    node, robots = node_type(), range(int(count))
    for robot in robots:
        for topic in topics.split(","):
            kind = scan_type if topic == "scan" else odometry_type
            node.subscribe(kind, f"/robot_{robot}/{topic}", partial(_emit, topic, robot))
    publishers = [node.advertise(f"/robot_{robot}/cmd_vel", twist_type) for robot in robots]
    commands = threading.Thread(target=_pass_commands, args=(publishers, twist_type), daemon=True)
    commands.start()
    while commands.is_alive() and server.poll() is None:
        time.sleep(0.05)
    for child in children:
        child.kill()  # it has nothing to save
        child.wait()
    os._exit(0)


if __name__ == "__main__":
    main()
