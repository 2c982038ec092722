"""A lab's config on the command line: the file, and a flag for each key."""

from __future__ import annotations

import argparse

from ta_bringup.hardware_plan import CONFIG_HELP, LAB_KEYS, SIM_TIME_HELP, Lab


def add_lab_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="CONFIG", help=CONFIG_HELP)
    parser.add_argument(
        "--use-sim-time", nargs="?", const="true", metavar="BOOL", help=SIM_TIME_HELP
    )
    group = parser.add_argument_group("scenario and hardware keys, which override the file")
    for key in LAB_KEYS:
        group.add_argument(f"--{key.name.replace('_', '-')}", metavar="VALUE", help=key.help)


def lab_from_args(args: argparse.Namespace) -> Lab:
    return Lab(args.config, vars(args), args.stay, args.earlier)
