"""The plans of a physical fleet: what runs on each robot, and what on the base station."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ta_bringup.plan import NodeSpec
from ta_bringup.share import share_path
from ta_core.io import KEYS, values
from ta_core.io.deployment import HARDWARE_KEYS, load_deployment
from ta_core.io.text import located
from ta_core.model.errors import InputError

EXAMPLES = ("turtlebot3", "turtlebot4", "mocap_holonomic")
CONFIG_HELP = f"the lab's config, or one of the examples: {', '.join(EXAMPLES)}"
ID_HELP = "this robot's id, from 0"
LAB_KEYS = (*(key for key in KEYS if key.name != "crashes"), *HARDWARE_KEYS)


class Lab:
    """A config and those of `arguments` that override its keys, checked before any node starts."""

    def __init__(self, config: str, arguments: Mapping[str, str | None]) -> None:
        if not config:
            raise InputError(f"config is required: {CONFIG_HELP}")
        path = share_path(f"config/{config}.yaml") if config in EXAMPLES else Path(config)
        given = {key.name: arguments[key.name] for key in LAB_KEYS if arguments.get(key.name)}
        self.scenario, self.wiring, self.surveyed = load_deployment(path, given)
        self._arguments = (
            str(path.expanduser().absolute()),
            *(f"{name}={value}" for name, value in given.items()),
        )

    def robot_plan(self, robot_id: str) -> list[NodeSpec]:
        """Return one robot's processes. Each stops the base as it ends, and if the other does."""
        with located("id"):
            if not robot_id:
                raise InputError(f"it is required: {ID_HELP}")
            robot = values.whole(0, len(self.scenario.robots) - 1)(robot_id)
        wiring, namespace = self.wiring, f"/robot_{robot}"
        return [
            NodeSpec(
                package="ta_robot",
                executable="watchdog",
                name="watchdog",
                namespace=namespace,
                parameters={
                    "command_type": wiring.command_type,
                    "command_topic": wiring.topic(wiring.command_topic, robot),
                    "command_frame": wiring.command_frame,
                    "robot": robot,
                    "fleet_size": len(self.scenario.robots),
                },
            ),
            NodeSpec(
                package="ta_robot",
                executable="onboard",
                name=f"robot_{robot}",
                arguments=self._arguments,
                namespace=namespace,
                parameters={"robot": robot},
                leads=True,
            ),
        ]

    def station_plan(self, folder: Path, *, viewer: bool) -> list[NodeSpec]:
        """Return the base station's processes. `folder` is from `claim_folder`."""
        station = NodeSpec(
            package="ta_coordinator",
            executable="station",
            name="station",
            arguments=self._arguments,
            parameters={"out": str(folder.resolve())},
            leads=True,
        )
        drawing = NodeSpec(
            package="ta_coordinator",
            executable="viewer",
            name="viewer",
            parameters={
                "scenario": str(folder.resolve() / "scenario.yaml"),
                "mission_time": False,
                "targets": self.surveyed,
            },
            remappings={"/tf": "/fleet/tf"},  # real robots publish their own
        )
        return [station, drawing] if viewer else [station]
