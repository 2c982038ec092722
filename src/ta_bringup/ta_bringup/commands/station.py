"""Run the base station of physical robots for one mission, as base_station.launch.py does.

The exit status is 0 if the mission is complete, 1 if it is not, and 2 for bad input.
"""

from __future__ import annotations

import argparse
import json

from ta_bringup import operating
from ta_bringup.hardware_flags import add_lab_flags, lab_from_args
from ta_bringup.runner import run_plan
from ta_bringup.staying import STAY_HELP
from ta_coordinator import console, ending


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", metavar="DIR", help="a new folder for the run (default: one in runs/)")
    add("--markers", action="store_true", help="also publish markers and poses for RViz")
    add("--stay", action="store_true", help=STAY_HELP)
    operating.add_flags(parser)
    add_lab_flags(parser)


def needs_ros(args: argparse.Namespace) -> bool:
    return True


def run(args: argparse.Namespace) -> int:
    lab, page = lab_from_args(args), operating.Page.parse(args.page, args.page_address)
    folder = lab.claim(args.out)
    status = run_plan(
        lab.station_plan(folder, viewer=args.markers) + operating.page_plan(page, folder),
        on_exit=lambda node, status: ending.leave_note(folder, ending.death(node.name, status)),
    )
    if ending.gave_error(folder, status):
        return 2
    if unrecorded := ending.ensure_result(folder):
        print(console.summary(unrecorded, folder))
    return 0 if json.loads((folder / "result.json").read_bytes())["status"] == "complete" else 1
