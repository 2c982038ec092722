"""Finds the scenario that a user names: a file, one of the examples, or by default the demo."""

from __future__ import annotations

import os
from pathlib import Path

from ta_bringup.share import share_path
from ta_core.io.text import brief
from ta_core.model.errors import InputError

DEMO = "config/demo.yaml"
EXAMPLES = {  # each is config/examples/NAME.yaml
    "warehouse": "wheeled robots fill places among racks",
    "deliveries": "robots visit targets that keep arriving",
    "shift": "two kinds of robot on batteries carry orders",
    "patrol": "robots repeat two rounds of inspections, and charge between them",
    "search": "robots search an office for targets",
    "gazebo": "robots with lidars in Gazebo",
}
SCENARIO_HELP = (
    f"a YAML, MovingAI .scen or TSPLIB .tsp file (default: {DEMO}), or an example: "
    + "; ".join(f"{name} ({summary})" for name, summary in EXAMPLES.items())
)
ENGINE_DEFAULT = "ros, or gazebo for the example of that name"


def is_example(typed: str | None) -> bool:
    """Return whether `typed` names an example. A file of that name comes first."""
    return typed in EXAMPLES and not os.path.isfile(typed)


def find_scenario(typed: str | None) -> Path:
    """Return the path of the scenario file."""
    if not typed:
        return share_path(DEMO)
    if is_example(typed):
        return share_path(f"config/examples/{typed}.yaml")
    if typed.isidentifier() and not os.path.exists(typed):
        raise InputError(f"{brief(typed)}: no such file or example; try {', '.join(EXAMPLES)}")
    return Path(os.path.expanduser(typed))


def default_engine(typed: str | None) -> str:
    return "gazebo" if typed == "gazebo" and is_example(typed) else "ros"
