"""Show what each robot of the running mission is doing, and the jobs that are left.

It talks to the domain that ROS_DOMAIN_ID names. If that is not set and one simulation is running on
this computer, it talks to that. The exit status is 1 if no mission answers.
"""

from __future__ import annotations

import argparse
import json
import os
import sys
import time
from typing import Any, NoReturn

from ta_bringup.commands import _operator, _reports
from ta_bringup.commands._operator import needs_ros

__all__ = ["add_arguments", "needs_ros", "run"]

_MOST_JOBS, _PERIOD = 20, 1.0
_CLEAR = "\x1b[H\x1b[J"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "show it again every second, until Ctrl-C; with --json, one object a line"
    parser.add_argument("--watch", action="store_true", help=text)
    _operator.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from ta_interfaces.srv import GetStatus

    from ta_ros.operator_api import GET_STATUS
    from ta_ros.reports import plain

    node = _operator.open_node(args)
    message = GetStatus.Request(most_jobs=0 if args.json else _MOST_JOBS)
    status = plain(_operator.ask(args, GetStatus, GET_STATUS, message, node))
    if args.watch:
        _watch(args, node, message, status)
    return _operator.finish(
        args, True, _reports.headline(status) if args.json else _text(status), status
    )


def _watch(args: argparse.Namespace, node: Any, message: Any, status: dict[str, Any]) -> NoReturn:
    from ta_interfaces.srv import GetStatus

    from ta_coordinator.remote import request
    from ta_ros.operator_api import GET_STATUS
    from ta_ros.reports import plain

    heard_at, response = time.monotonic(), True
    try:
        while True:
            lost = f"no mission has answered for {time.monotonic() - heard_at:.0f} s"
            if args.json:
                answer = {"message": _reports.headline(status), **status} if response else {}
                text = json.dumps({"success": bool(response), "message": lost, **answer})
            else:
                text = _CLEAR * sys.stdout.isatty() + (_text(status) if response else lost) + "\n"
            print(text, flush=True)
            time.sleep(_PERIOD)
            if response := request(node, GetStatus, GET_STATUS, message, 2 * _PERIOD):
                heard_at, status = time.monotonic(), plain(response)
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(0)  # as `finish` does


def _text(status: dict[str, Any]) -> str:
    left = [job for job in status["jobs"] if job["state"] not in ("done", "removed")]
    more = sum(status[state] for state in ("scheduled", "open", "carried", "stranded")) - len(left)
    parts = [
        [_reports.headline(status), *(f"! {alert}" for alert in status["alerts"])],
        _reports.robot_table(status["robots"]),
        _reports.job_table(left) + [f"and {more:,} more; see `ta job list`"] * (more > 0),
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)
