"""The plan of a Gazebo run: a lab's own processes, and Gazebo in place of the bases."""

from __future__ import annotations

import json
import logging
import math
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from ta_bringup.hardware_plan import ConfigFile
from ta_bringup.plan import NodeSpec, Options
from ta_bringup.staying import stay_defaults
from ta_core.io import KEYS, dump_scenario
from ta_core.io.deployment import deploy, take_headings
from ta_core.io.output import write_files
from ta_core.io.resolve import resolve
from ta_core.io.scenario_file import TURN_ACCELERATION, load_keys
from ta_core.io.text import located
from ta_core.io.wiring import HARDWARE_KEYS, hardware_keys, make_wiring
from ta_core.model.errors import InputError
from ta_core.model.scenario import Scenario

MAX_ROBOTS = 24  # each has two processes, and the DDS profile looks for 64
GAZEBO_KEYS = tuple(
    key._replace(derived="scan; none removes the lidar") if key.name == "scan_topic" else key
    for key in HARDWARE_KEYS
    if key.name in ("pose_source", "pose_noise", "scan_topic", "start_heading")
)
GUI_HELP = "for Gazebo: open its window"
_DEFAULTS = {"drive": "differential", "radius": 0.15, "turn_acceleration": TURN_ACCELERATION}
_MAP_LINE = re.compile(r"^(map|keepout): (.*\n)", re.MULTILINE)
_log = logging.getLogger(__name__)


def refuse_gazebo_keys(given: Mapping[str, object], *, gui: bool) -> None:
    """Raise InputError if another engine is given what only Gazebo takes."""
    for name in [key.name for key in GAZEBO_KEYS if given.get(key.name)] + ["gui"] * gui:
        raise InputError(f"{name} is for the engine gazebo")


class GazeboRun:
    """A scenario for Gazebo, checked before anything starts. `overrides` replace its keys."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        overrides: Mapping[str, object],
        *,
        gui: bool,
        stay: bool = False,
    ) -> None:
        given = hardware_keys(
            Path(path).expanduser(), {k.name: overrides.get(k.name) for k in GAZEBO_KEYS}
        )
        self._hardware = {key.name: given[key.name] for key in GAZEBO_KEYS if key.name in given}
        self._hardware["radio"] = "relay"
        self.lidar = given.get("scan_topic", "").lower() != "none"
        self._hardware["scan_topic"] = "scan" if self.lidar else "none"
        if (source := given.get("pose_source")) in ("amcl", "tf"):
            _log.warning("Gazebo has no %s; robots get the true pose, with pose_noise", source)
            self._hardware["pose_source"] = "pose"
        path, typed = Path(path).expanduser(), {k.name: overrides.get(k.name) for k in KEYS}
        keys = load_keys(path, typed, _DEFAULTS | stay_defaults(stay))
        if headings := take_headings(keys, given):
            self._hardware["start_heading"] = headings
        with located(path):
            scenario = resolve(keys)
        if scenario.drive != "differential":
            raise InputError("Gazebo's robots have two wheels; set drive to differential")
        if len(scenario.robots) > MAX_ROBOTS:
            raise InputError(
                f"{len(scenario.robots):,} robots are over the Gazebo engine's limit of "
                f"{MAX_ROBOTS}; use the engine ros or fast"
            )
        wiring = make_wiring(self._hardware)
        self.scenario = deploy(scenario, wiring, True, True, simulated=True).scenario
        if gui and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            raise InputError("Gazebo's window needs a display, and DISPLAY is not set")
        # ta_sim is optional, as a robot's computer lacks it.
        self._gui, self._gazebo = gui, import_module("ta_sim.gazebo.install").require_gazebo()

    def plan(self, folder: Path, options: Options) -> list[NodeSpec]:
        """Write the lab's configs into `folder`/gazebo, and return the processes."""
        folder = folder.resolve()
        lab, robots = write_configs(self.scenario, self._hardware, folder / "gazebo")
        clock = robots.clock
        station = NodeSpec(
            package="ta_sim",
            executable="gazebo_station",
            name="station",
            arguments=[str(lab)],
            parameters={
                "out": str(folder),
                "trace": options.trace,
                "ready_timeout": options.timeout or 180.0,
                "stay": options.stay,
                **clock,
            },
            leads=True,
        )
        bridge = NodeSpec(
            package="ta_sim",
            executable="gazebo_bridge",
            name="gazebo",
            arguments=[str(lab)],
            parameters={
                "rate": options.rate if math.isfinite(options.rate) else 1.0,
                "gui": self._gui,
                "gz": str(self._gazebo.gz),
                "python": str(self._gazebo.python),
            },
        )
        viewer = NodeSpec(
            package="ta_coordinator",
            executable="viewer",
            name="viewer",
            parameters={"scenario": str(folder / "scenario.yaml"), "mission_time": False, **clock},
        )
        onboard = (
            replace(
                node,
                leads=False,
                name=node.name if node.leads else f"watchdog_{robot}",
                ros_arguments=("--log-level", "error"),  # the station reports their problems
            )
            for robot in range(len(self.scenario.robots))
            for node in robots.robot_plan(str(robot))
        )
        return [station, bridge, viewer, *onboard]


def write_configs(
    scenario: Scenario, hardware: Mapping[str, object], folder: Path
) -> tuple[Path, ConfigFile]:
    """Write the base station's config, and the robots' shorter one, below a run's folder."""
    keys = (f"  {name}: {json.dumps(value)}\n" for name, value in hardware.items())
    section = f"hardware:\n{''.join(keys)}"
    lab = _MAP_LINE.sub(r"\1: ../\2", dump_scenario(scenario))
    if math.isinf(scenario.turn_acceleration):
        lab += "turn_acceleration: unlimited\n"
    robot = "".join(line[0] for line in _MAP_LINE.finditer(lab))
    texts = {"lab.yaml": lab + section, "robot.yaml": robot + section}
    write_files({folder / name: text.encode() for name, text in texts.items()})
    return folder / "lab.yaml", ConfigFile(str(folder / "robot.yaml"), {"use_sim_time": "true"})
