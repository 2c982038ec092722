"""A mission's status, as tables for a terminal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ta_core.model.result import short_name

_COUNTS = ("open", "carried", "stranded", "late", "scheduled", "done", "removed")


def headline(status: Mapping[str, Any]) -> str:
    counts = ", ".join(f"{status[n]:,} {n}" for n in _COUNTS if status[n] or n in ("open", "done"))
    reason = f" ({status['reason']})" if status["reason"] else ""
    return f"{status['state']} at {status['time']:.1f} s{reason}; {counts}"


def robot_table(robots: Sequence[Mapping[str, Any]]) -> list[str]:
    def state(robot: Mapping[str, Any]) -> str:
        duty = robot["duty"] if robot["duty"] not in ("working", robot["state"]) else ""
        note = f"{robot['pending']} pending" if robot["pending"] else duty
        return str(robot["state"] + (f" ({note})" if note else ""))

    def heard(seconds: float | None) -> str:
        return "never" if seconds is None else "now" if seconds < 1 else f"{seconds:.0f} s ago"

    rows = [
        [
            *(str(robot["id"]), state(robot), ",".join(map(str, robot["jobs"]))),
            "" if robot["charge"] is None else f"{robot['charge']:.0%}",
            *(heard(robot["last_contact"]), robot["why"]),
        ]
        for robot in robots
    ]
    return _table(["robot", "state", "job", "charge", "heard", "why"], rows)


def job_table(jobs: Sequence[Mapping[str, Any]]) -> list[str]:
    rows = [
        [
            *(str(job["id"]), job["state"] + " (late)" * job["late"]),
            *("" if job["robot"] is None else str(job["robot"]), f"{job['priority']:g}"),
            "" if job["due"] is None else f"{job['due']:.0f} s",
            " > ".join(f"({x:g}, {y:g})" for x, y in zip(job["x"], job["y"], strict=True)),
            short_name(job["name"] or job["key"]),
        ]
        for job in jobs
    ]
    return _table(["job", "state", "robot", "priority", "due", "stops", "name"], rows)


def _table(titles: list[str], rows: list[list[str]]) -> list[str]:
    """Return the lines, without the columns that are empty."""
    columns = [column for column in zip(titles, *rows, strict=True) if any(column[1:])]
    padded = ([cell.ljust(max(map(len, column))) for cell in column] for column in columns)
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
