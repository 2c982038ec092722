"""How RViz is started for a mission."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from ta_bringup.plan import NodeSpec
from ta_bringup.share import share_path
from ta_coordinator.sizes import VIEW_PIXELS, robot_size
from ta_core.io.output import write_files
from ta_core.model.scenario import Scenario
from ta_ros import security


def rviz_arguments(
    scenario: Scenario,
    plan: Sequence[NodeSpec],
    folder: Path,
    *,
    sim_time: bool,
    scans: bool = False,
) -> list[str]:
    """Write a config for the scenario into `folder`, and return the arguments for `rviz2`.

    RViz reads TF where the plan's viewer publishes it. With `scans`, it shows each robot's lidar.
    """
    path = folder / "fleet.rviz"
    write_files({path: yaml.safe_dump(_config(scenario, scans)).encode()})
    arguments = ["-d", str(path), "--ros-args"]
    if any(security.STATION in node.ros_arguments for node in plan):
        arguments += ["--enclave", security.OPERATOR]
    arguments += ["-p", f"use_sim_time:={str(sim_time).lower()}"]
    for node in plan:
        if node.executable == "viewer" and (topic := node.remappings.get("/tf")):
            # The robots' own static frames could give a base_link a second parent.
            arguments += ["-r", f"/tf:={topic}", "-r", f"/tf_static:={topic}_static"]
    return arguments


def _config(scenario: Scenario, scans: bool) -> Any:
    """Return `config/fleet.rviz`, looking down on the whole floor."""
    config = yaml.safe_load(share_path("config/fleet.rviz").read_text(encoding="utf-8"))
    arena = scenario.floor.box
    manager, (x, y) = config["Visualization Manager"], arena.centre
    manager["Views"]["Current"].update(
        X=x + 0.1 * arena.side, Y=y + 0.04 * arena.side, Scale=VIEW_PIXELS / arena.side
    )
    for display in manager["Displays"]:
        if "Arrow Length" in display:
            display["Arrow Length"] = 1.5 * robot_size(scenario)
    for robot in range(len(scenario.robots) * scans):
        manager["Displays"].append(
            {
                "Class": "rviz_default_plugins/LaserScan",
                "Name": f"Scan {robot}",
                "Enabled": True,
                "Color": "255; 110; 110",
                "Color Transformer": "FlatColor",
                "Size (m)": scenario.radius / 5,
                "Topic": {"Value": f"/robot_{robot}/scan", "Reliability Policy": "Best Effort"},
            }
        )
    return config
