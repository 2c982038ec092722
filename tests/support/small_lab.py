"""A small lab whose robots know only their wiring, and get each mission from the base station."""

import json
import os

from bench import until

WIRING = "hardware:\n  pose_source: pose\n"
LAB = """
arena: [0, 0, 4, 3]
r_comm: 5
drive: differential
radius: 0.12
speed: 0.4
tolerance: 0.1
"""


def set_up(bench, starts, targets, *flags, robots=None, up=None, station=(), **base):
    """Start the base station, and the robots that are `up` with their bases."""
    (bench.folder / "robot.yaml").write_text(WIRING)
    (bench.folder / "lab.yaml").write_text(f"{LAB}robots: {robots or len(starts)}\n{WIRING}")
    bench.station("lab.yaml", "--targets", json.dumps(targets), *flags, *station)
    for robot in range(len(starts)) if up is None else up:
        bring_up(bench, robot, starts[robot], *flags, **base)


def bring_up(bench, robot, start, *flags, **base):
    bench.base(robot, (*start, 0), **{"source": "pose"} | base)
    bench.robot(robot, "robot.yaml", *flags)


def next_mission(bench, targets, *flags):
    os.rename(bench.folder / "run", bench.folder / "earlier")
    bench.station("lab.yaml", "--targets", json.dumps(targets), *flags)


def wait_until_fit(bench, robot):
    """Wait until the robot has nothing left to wait for but other robots."""
    signs = "other robots so far", "fit to drive"
    until(lambda: any(sign in bench.output(f"robot_{robot}") for sign in signs), "it is up")
