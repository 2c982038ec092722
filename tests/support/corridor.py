"""One robot on a long straight drive, and the check that something has stopped it."""

import os
import time

from bench import until

DEADLINE = 0.5  # seconds from a fault to the word "stop"
SPEED = 0.2
BRAKING_DISTANCE = 0.03  # the base's, with one period of its log
CORRIDOR = f"""
arena: [0, 0, 500, 2]
robots: [[1, 1]]
targets: [[499, 1]]
r_comm: 2
drive: differential
radius: 0.12
speed: {SPEED}
tolerance: 0.1
hardware:
  pose_source: pose
"""


def set_up(bench, *flags, **base):
    """Start the base station, the robot and its base. Return the base's process."""
    (bench.folder / "lab.yaml").write_text(CORRIDOR)
    bench.station("lab.yaml", *flags)
    bench.robot(0, "lab.yaml", *flags)
    return bench.base(0, (1, 1, 0), **{"source": "pose"} | base)


def wait_until_it_drives(bench, robot=0):
    before = bench.driven(robot)
    until(
        lambda: bench.driven(robot) > before + 0.05 and bench.log(robot, "told")[-1]["go"],
        "it drives",
    )


def assert_stops(bench, cause, act, within=DEADLINE):
    """Check how long and how far the base goes on, from the time that `act` returns or gives."""
    wait_until_it_drives(bench)
    acted = time.monotonic()
    began = act() or time.monotonic()
    until(lambda: bench.path(0)[-1, 0] > began + within + 1.0, "the base logs its path")
    told = bench.log(0, "told", acted)
    last_go = max((row["t"] for row in told if row["go"]), default=acted)
    stop = min((row["t"] for row in told if row["t"] > last_go), default=None)
    distance = bench.driven(0, began)
    assert stop, f"{cause}: never told to stop, and drove on for {distance:.2f} m"
    print(f"{cause}: told to stop after {stop - began:.3f} s, and drove {distance:.3f} m")
    assert stop - began < within, cause
    assert distance < SPEED * within + BRAKING_DISTANCE, cause


def signalling(pid, number, send=os.kill):
    return lambda: send(pid, number)


def commanding(bench, command):
    """Return an act that runs `ta COMMAND`, which must succeed."""

    def act():
        status, said = bench.ta(command)
        assert status == 0, said

    return act
