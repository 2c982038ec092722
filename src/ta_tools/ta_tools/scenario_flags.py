"""A scenario on the command line: an optional file, and a flag for each key."""

from __future__ import annotations

import argparse
import logging
from collections.abc import Mapping
from pathlib import Path

from ta_bringup.share import share_path
from ta_core.io import KEYS, load_scenario
from ta_core.io.keys import names_a_file
from ta_core.model.scenario import Scenario

_log = logging.getLogger(__name__)


def add_scenario_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        metavar="SCENARIO",
        help="a YAML, MovingAI .scen or TSPLIB .tsp file (default: config/demo.yaml)",
    )
    group = parser.add_argument_group("scenario keys, which override the file")
    for key in KEYS:
        group.add_argument(f"--{key.name.replace('_', '-')}", metavar="VALUE", help=key.help)


def scenario_path(args: argparse.Namespace) -> str | Path:
    return args.scenario or share_path("config/demo.yaml")


def scenario_from_args(
    args: argparse.Namespace, defaults: Mapping[str, object] | None = None
) -> Scenario:
    scenario = load_scenario(
        scenario_path(args), {key.name: getattr(args, key.name) for key in KEYS}, defaults=defaults
    )
    if not args.scenario and (args.arena or any(map(names_a_file, (args.robots, args.targets)))):
        for name in ("r_comm", "r_sense"):  # the demo's ranges suit only the demo's arena
            if not getattr(args, name):
                note = "%s is %g, from config/demo.yaml; --%s sets it"
                _log.warning(note, name, getattr(scenario, name), name.replace("_", "-"))
    return scenario
