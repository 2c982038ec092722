"""The scenario keys. Files, flags, launch arguments and the manual's table all come from here."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from typing import NamedTuple

from ta_core.io import values
from ta_core.io.changes import change_list
from ta_core.io.degrees import parse_datum
from ta_core.io.fleet_keys import battery_fields, group_list
from ta_core.io.given_jobs import given_place, job_list
from ta_core.io.maps import parse_keepout, parse_map
from ta_core.io.one_way import parse_lanes
from ta_core.io.plain_yaml import parse_value
from ta_core.io.point_set import PointSet
from ta_core.io.points import read_point_set
from ta_core.io.text import brief, suggestion
from ta_core.io.times import clock_time
from ta_core.io.waypoint import Waypoint, is_point
from ta_core.io.waypoint_lists import parse_points
from ta_core.io.work_columns import parse_columns, skill_list
from ta_core.model.errors import InputError
from ta_core.strategies import files, load_strategy, strategy_names

MAX_POINTS = 100_000
MAX_CHARGERS = 200


class Key(NamedTuple):
    """One scenario key. `parse` takes a Python value or typed text, and raises `InputError`."""

    name: str
    meaning: str
    parse: Callable[[object], object]
    default: object = None  # None: it follows from other keys, as `derived` says
    derived: str = ""

    @property
    def default_text(self) -> str:
        return self.derived or str(self.default)

    @property
    def help(self) -> str:
        return f"{self.meaning} (default: {self.default_text})"


def names_a_file(value: object) -> bool:
    """Return whether a value of `robots` or `targets` is a path, not a count or a list."""
    if isinstance(value, str):
        return not (values.NUMBER.fullmatch(value.strip()) or value.lstrip().startswith(("[", "{")))
    return isinstance(value, os.PathLike)


def _count_or_points(*, goals: bool) -> Callable[[object], int | PointSet | tuple[()]]:
    def parse(value: object) -> int | PointSet | tuple[()]:
        if names_a_file(value):
            value = read_point_set(str(value), goals=goals, first=MAX_POINTS + 1)
        elif isinstance(value, str):
            value = parse_value(value)
        if isinstance(value, str) or not hasattr(value, "__len__"):
            return _within_limit(values.whole(0 if goals else 1, 10**12)(value))
        if goals and isinstance(value, list | tuple) and not value:
            return ()
        _within_limit(len(value))
        points = value if isinstance(value, PointSet) else parse_points(value)
        _within_limit(len(points))
        return points

    return parse


def _within_limit(count: int) -> int:
    if count > MAX_POINTS:
        raise InputError(
            f"over a mission's limit of {MAX_POINTS:,}; `ta solve` finds the optimum for more"
        )
    return count


def _jobs(value: object) -> object:
    """A file is read later, as the key `columns` says how."""
    return value if names_a_file(value) else job_list(value)


def _places(value: object) -> PointSet:
    if names_a_file(value):
        return read_point_set(str(value))
    return parse_points(parse_value(value) if isinstance(value, str) else value)


def _chargers(value: object) -> PointSet | tuple[Waypoint | str, ...]:
    if names_a_file(value):
        return read_point_set(str(value))
    listed = values.mappings(value, "a list of [x, y] or of names, or a file of points")
    if is_point(listed) and not any(
        isinstance(item, str) and item[:1].isalpha() for item in listed
    ):
        raise InputError(f"must be a list of places, such as [[1, 2]], not {brief(value)}")
    if len(listed) > MAX_CHARGERS:
        raise InputError(f"over the limit of {MAX_CHARGERS}")
    return tuple(map(given_place, listed))


def _strategy(value: object) -> str:
    if not files.names_a_file(value):
        return values.one_of(*strategy_names())(value)
    load_strategy(str(value))
    return str(value)


KEYS = (
    Key(
        "map",
        "the floor plan: a Nav2 .yaml file, a MovingAI .map file, or none",
        parse_map,
        derived="the map that a .scen file names, or none",
    ),
    Key(
        "keepout",
        "floor of the map that robots stay off: a Nav2 keepout mask's .yaml file, or none",
        parse_keepout,
        derived="none",
    ),
    Key(
        "one_way",
        "lanes of the map: a list of {from: [x, y], to: [x, y], width: METRES}, a Nav2 route "
        "graph's .geojson file, or none",
        parse_lanes,
        (),
        derived="none",
    ),
    Key(
        "arena",
        "the rectangle [xmin, ymin, xmax, ymax], in metres",
        values.box,
        derived="the map, the points' bounding box, or 10 x 10 for counts",
    ),
    Key(
        "robots",
        "a count, a list of [x, y] or a file of points",
        _count_or_points(goals=False),
        derived="as many as targets",
    ),
    Key(
        "targets",
        "a count, a list of [x, y] or a file of points",
        _count_or_points(goals=True),
        derived="as many as robots",
    ),
    Key(
        "datum",
        "the [lat, lon] of the point x = 0, y = 0, for points in degrees",
        parse_datum,
        derived="the targets' centre",
    ),
    Key(
        "task",
        "occupy: each robot stays on a target of its own; or visit: each target needs one robot "
        "once",
        values.one_of("occupy", "visit"),
        "occupy",
    ),
    Key("dwell", "for visit: seconds that a robot rests on a target", values.not_negative, 0.0),
    Key(
        "changes",
        "a list of {at: SECONDS, add: [x, y]} and {at: SECONDS, remove: ID}",
        change_list,
        (),
        derived="none",
    ),
    Key(
        "jobs",
        "a list of jobs, such as {from: PLACE, to: PLACE}, or a CSV, Excel or YAML file of them",
        _jobs,
        derived="none",
    ),
    Key("places", "named points: a mapping, or a file of points", _places, derived="none"),
    Key(
        "columns",
        "what columns of files mean, such as {urgent: priority, pallet: needs, colour: ignore}",
        parse_columns,
        derived="by their names",
    ),
    Key(
        "start_time",
        "the clock time at which the mission starts, for jobs with clock times",
        clock_time,
        derived="the first release",
    ),
    Key(
        "objective",
        "after lateness, what jobs are planned for: wait, weighted by priority; or distance",
        values.one_of("wait", "distance"),
        "",
        derived="wait for jobs",
    ),
    Key(
        "go_home",
        "whether robots with no job return to their starts: true or false",
        values.boolean,
        False,
        derived="false",
    ),
    Key("capacity", "the load that a robot can carry", values.not_negative, 1.0),
    Key(
        "skills", "a list of what a robot can do, for a job's needs", skill_list, (), derived="none"
    ),
    Key(
        "battery",
        "{range: METRES, charge_time: SECONDS, level: SHARE}, or none",
        battery_fields,
        derived="none",
    ),
    Key(
        "chargers",
        "a list of [x, y] or of names in places, or a file of points",
        _chargers,
        (),
        derived="none",
    ),
    Key(
        "fleet",
        "a list of {robots: [IDS], ...} with their own speed, radius, drive, capacity, skills or "
        "battery",
        group_list,
        (),
        derived="all alike",
    ),
    Key(
        "placement",
        "how a count of points is placed: uniform or clustered",
        values.one_of("uniform", "clustered"),
        "uniform",
    ),
    Key("seed", "fixes placement, loss and delay", values.whole(0, 2**63 - 1), 0),
    Key(
        "r_comm",
        "radio range in metres, inclusive",
        values.positive,
        derived="required, but a cell's diagonal for regions with cells",
    ),
    Key(
        "walls_block_radio",
        "whether a packet needs a line of sight on the map: true or false",
        values.boolean,
        False,
        derived="false",
    ),
    Key(
        "r_sense",
        "range in metres at which a robot senses a target, inclusive, or unlimited",
        values.positive_or_unlimited,
        float("inf"),
        derived="unlimited",
    ),
    Key("speed", "top speed in m/s", values.positive, 0.5),
    Key(
        "tolerance",
        "how near counts as on a target, in metres",
        values.positive,
        derived="1e-4 of the arena's longer side for point robots of radius 0, otherwise 0.05",
    ),
    Key(
        "strategy",
        "centralized, regions, rendezvous, hierarchical, quad, adaptive, greedy, cbaa, "
        "cbba, or a plug-in's name",
        _strategy,
        "hierarchical",
        derived="hierarchical, or adaptive where that would refuse the scenario",
    ),
    Key("levels", "depth of the hierarchy", values.whole(1, 16), 2),
    Key(
        "cells",
        "finest cells per side, for regions",
        values.whole(1, 10**6),
        derived="from r_comm",
    ),
    Key(
        "pick",
        "which robots a region matches when it has spares: first (the paper's rule) or best",
        values.one_of("first", "best"),
        "best",
    ),
    Key("power", "minimise the sum of distance to this power", values.positive, 1.0),
    Key("loss", "chance that a delivery is dropped, below 1", values.chance, 0.0),
    Key("delay", "each delivery is late by up to this many seconds", values.not_negative, 0.0),
    Key(
        "crashes",
        "a list of {robot: ID, at: SECONDS}: that robot stops and falls silent; with until: "
        "SECONDS, it then restarts",
        values.crash_list,
        (),
        derived="none",
    ),
    Key("drive", "point or differential", values.one_of("point", "differential"), "point"),
    Key(
        "radius", "body radius in metres; above 0 robots avoid each other", values.not_negative, 0.0
    ),
    Key("turn_rate", "top turn rate of a differential drive, in rad/s", values.positive, 2.0),
    Key("acceleration", "top acceleration of a differential drive, in m/s²", values.positive, 1.0),
    Key(
        "turn_acceleration",
        "top angular acceleration of a differential drive, in rad/s², or unlimited",
        values.positive_or_unlimited,
        math.inf,
        derived="unlimited; 2 in Gazebo and with a hardware section",
    ),
    Key(
        "clutter",
        "for Gazebo: a list of [x, y, radius], cylinders that are on no robot's map",
        values.cylinder_list,
        (),
        derived="none",
    ),
    Key(
        "tick",
        "control period in seconds, and the time that one radio hop takes",
        values.positive,
        derived="min(r_comm, r_sense, side / 4) / (32 speed); with a body or a differential "
        "drive, 0.1 at most",
    ),
    Key(
        "time_limit",
        "mission seconds after which the run ends incomplete",
        values.positive,
        derived="the strategy's own bound, plus the time of the last crash or change",
    ),
)
_BY_NAME = {key.name: key for key in KEYS}


def find_key(name: str) -> Key:
    if name not in _BY_NAME:
        raise InputError(f"unknown key {brief(name)}; {suggestion(name, _BY_NAME)}")
    return _BY_NAME[name]
