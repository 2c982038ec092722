"""The fleet plan: which processes a scenario needs, as plain data.

`ta_bringup.runner` turns a plan into child processes, and `ta_bringup.launching` into launch
actions, so `ta run` and `ros2 launch` start the same thing.
"""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

from ta_core.model.errors import InputError
from ta_core.model.scenario import Scenario

MAX_ROBOTS = 1000
MAX_PROCESSES = 48  # the DDS profile looks for 64; the rest are for the other nodes and tools
SMALL_FLEET = 8  # up to this many robots, each has a process of its own

PROCESSES_HELP = (
    f"how many processes the robot nodes share (default: one each for up to {SMALL_FLEET} robots, "
    "otherwise one a core)"
)
TIMEOUT_HELP = (
    "seconds that a node may take to get ready, or over one tick (default: 120, and 0.5 a robot)"
)


@dataclass(frozen=True, kw_only=True)
class NodeSpec:
    """One process. Its executable is `main` in the module `package.executable`."""

    package: str
    executable: str
    name: str  # for logs and messages
    arguments: Sequence[str] = ()
    namespace: str | None = None
    parameters: Mapping[str, str | float | bool] = field(default_factory=dict)
    remappings: Mapping[str, str] = field(default_factory=dict)
    ros_arguments: Sequence[str] = ()
    leads: bool = False  # its exit is the plan's normal end; any other exit is a failure
    is_needed: bool = True  # False: the others go on without it


@dataclass(frozen=True, kw_only=True)
class Options:
    """How a simulated mission is run. None of this changes what the robots do."""

    rate: float = math.inf  # mission seconds to a wall second
    processes: int | None = None  # for the robots
    trace: bool = False
    timeout: float | None = None  # seconds for which a node may keep the others waiting
    stay: bool = False

    @classmethod
    def parse(
        cls,
        rate: str | None,
        processes: str | None,
        timeout: str | None,
        *,
        trace: bool,
        stay: bool = False,
        is_watched: bool = False,
    ) -> Options:
        """Return the options from flags or launch arguments, as they were typed."""
        if stay and rate == "max":
            raise InputError("stay needs a rate, such as 1: at max, its time would run out at once")
        rate = ("1" if stay or is_watched else "max") if rate is None else rate
        return cls(
            stay=stay,
            rate=math.inf if rate == "max" else _above_zero("rate", rate, "max or a number"),
            processes=None if processes is None else _process_count(processes),
            trace=trace,
            timeout=None if timeout is None else _above_zero("the timeout", timeout, "seconds"),
        )


def check_simulator() -> None:
    """Raise InputError if `ta_sim` is not installed, as on a robot's own computer."""
    spec = find_spec("ta_sim")
    if not (spec and spec.origin):  # a bare folder of that name has none
        raise InputError(
            "a simulated fleet needs the package ta_sim, which is not installed; "
            "build it with `colcon build --packages-up-to ta_sim`, and source the workspace again"
        )


def check_size(scenario: Scenario) -> None:
    if len(scenario.robots) > MAX_ROBOTS:
        raise InputError(
            f"{len(scenario.robots):,} robots are over the ROS engine's limit of {MAX_ROBOTS:,}; "
            "use `ta run --engine fast`"
        )


def fleet_plan(scenario: Scenario, folder: Path, options: Options) -> list[NodeSpec]:
    """Return a simulation's processes. `folder` is from `claim_folder`, and has the scenario."""
    robots = len(scenario.robots)
    shared = {"scenario": str(folder.resolve() / "scenario.yaml")}
    timeout = options.timeout or 120.0 + robots / 2
    rate = options.rate if math.isfinite(options.rate) else 0.0
    return [
        NodeSpec(
            package="ta_coordinator",
            executable="monitor",
            name="monitor",
            parameters={
                **shared,
                "out": str(folder.resolve()),
                "trace": options.trace,
                "ready_timeout": timeout,
                "stay": options.stay,
            },
            leads=True,
        ),
        NodeSpec(package="ta_coordinator", executable="relay", name="relay", parameters=shared),
        NodeSpec(
            package="ta_sim",
            executable="simulator",
            name="simulator",
            parameters={**shared, "rate": rate, "step_timeout": timeout},
        ),
        NodeSpec(package="ta_coordinator", executable="viewer", name="viewer", parameters=shared),
        *(
            NodeSpec(
                package="ta_robot",
                executable="fleet",
                name=f"robot_{ids[0]}" if len(ids) == 1 else f"robots_{ids[0]}_to_{ids[-1]}",
                arguments=(str(ids[0]), str(ids[-1])),
                parameters=shared,
            )
            for ids in _split_ids(robots, options.processes)
        ),
    ]


def _split_ids(robots: int, processes: int | None) -> list[range]:
    """Split the ids evenly. A process costs time and memory, so by default a core gets one."""
    if processes is None:
        processes = robots if robots <= SMALL_FLEET else min(os.cpu_count() or 1, SMALL_FLEET)
    processes = min(processes, robots)
    bounds = (robots * share // processes for share in range(processes + 1))
    return [range(first, end) for first, end in pairwise(bounds)]


def _above_zero(name: str, text: str, wanted: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be {wanted} above 0: {text!r}")
    return value


def _process_count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MAX_PROCESSES):
        raise InputError(f"processes must be a whole number from 1 to {MAX_PROCESSES}: {text!r}")
    return int(text)
