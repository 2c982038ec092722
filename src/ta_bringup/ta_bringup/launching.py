"""A plan as `launch_ros` actions. Only launch files import this."""

from __future__ import annotations

import difflib
import json
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from launch import Action, LaunchContext
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    RegisterEventHandler,
)
from launch.event_handlers import OnProcessStart
from launch.logging import launch_config
from launch_ros.actions import Node

from ta_bringup.plan import NodeSpec
from ta_bringup.runner import child_environment
from ta_bringup.rviz import rviz_arguments
from ta_bringup.supervisor import Supervisor
from ta_coordinator import console
from ta_coordinator.ending import ensure_result
from ta_core.model.errors import InputError
from ta_core.model.scenario import Scenario


def declare(arguments: Mapping[str, tuple[str, str]]) -> list[Action]:
    """Declare launch arguments from their defaults and descriptions."""
    return [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]


def read(context: LaunchContext, names: Sequence[str], launch_file: str) -> dict[str, str]:
    """Return the arguments' values. `ros2 launch` ignores a misspelt one, so refuse it here."""
    if any(Path(word).name == Path(launch_file).name for word in sys.argv):  # else it is included
        for name in (argument.partition(":=")[0] for argument in context.argv):
            if name not in names and not name.startswith("launch-prefix"):
                close = difflib.get_close_matches(name, names, n=1)
                hint = f"did you mean {close[0]}?" if close else "see --show-args"
                raise InputError(f"unknown launch argument {name!r}; {hint}")
    return {name: context.launch_configurations[name] for name in names}


def is_on(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name} must be true or false: {text!r}")
    return text.lower() in ("true", "1")


def plan_actions(
    plan: Sequence[NodeSpec],
    *,
    environment: Mapping[str, str] | None = None,
    rviz: Sequence[str] | None = None,
    on_exit: Callable[[NodeSpec, int], None] | None = None,
    failure: Callable[[], str] | None = None,
) -> list[Action]:
    """Return actions that run until any of the plan's processes exits, as `run_plan` does.

    `rviz` is from `rviz_command`. It and the viewer outlive the rest, until the user closes it.
    `on_exit` is called for the first exit. `failure` is called once the process with `leads` has
    ended, and returns why launch must exit with 1, or "". Without it, any exit but at a shutdown
    is a failure.
    """
    supervisor = Supervisor(on_exit, failure)
    for spec in plan:
        node = Node(
            package=spec.package,
            executable=spec.executable,
            exec_name=spec.name,
            arguments=list(spec.arguments),
            ros_arguments=list(spec.ros_arguments) or None,
            namespace=spec.namespace,
            parameters=[dict(spec.parameters)],
            remappings=list(spec.remappings.items()),
            env=child_environment(environment),
            output="screen",
            on_exit=supervisor.on_exit,
        )
        supervisor.specs[node] = spec
    processes = list(supervisor.specs)
    if rviz:
        processes.append(
            ExecuteProcess(cmd=rviz, env=environment, output="log", on_exit=supervisor.on_exit)
        )
    handlers = (OnProcessStart(target_action=p, on_start=supervisor.on_start) for p in processes)
    missing = [LogInfo(msg="rviz2 is not installed; going on without it")] if rviz == [] else []
    return [*map(RegisterEventHandler, handlers), *processes, *missing]


def mission_failure(folder: Path, engine: str = "ros") -> str:
    """Call once the monitor has ended. Return why the mission is incomplete, or "" if it is not."""
    if unrecorded := ensure_result(folder, engine):
        console.write(f"{console.summary(unrecorded, folder)}\n", sys.stdout)
    result = json.loads((folder / "result.json").read_bytes())
    return "" if result["status"] == "complete" else f"incomplete: {result['reason']}"


def rviz_command(
    scenario: Scenario, *, sim_time: bool, scans: bool = False, plan: Sequence[NodeSpec] = ()
) -> list[str]:
    """Return the command for RViz, with `rviz_arguments`. It is empty if RViz is missing."""
    executable = shutil.which("rviz2")
    if executable is None:
        return []
    folder = Path(launch_config.log_dir)
    return [executable, *rviz_arguments(scenario, plan, folder, sim_time=sim_time, scans=scans)]
