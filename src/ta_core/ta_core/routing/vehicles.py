"""Turns robots into the vehicles of a `Problem`, with the lengths between all of its places."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ta_core.model.fleet import RobotSpec
from ta_core.model.floor.paths import Floor
from ta_core.model.geometry import Lengths, Point
from ta_core.model.mission import Settings
from ta_core.model.work import LOAD_ROUNDING, Job
from ta_core.routing.charging import reserve, top_up, usable, ways
from ta_core.routing.job_schedule import Charge, Problem, Vehicle, driving_time, metre_price


class FreeRobot(NamedTuple):
    """Where and when a robot can take up a new route. Charge is in `usable` metres."""

    body: Settings  # with its own speed, radius, capacity, skills and battery
    place: Point
    ready: float = 0.0
    load: float = 0.0
    reach: float = math.inf
    full: float = math.inf
    home: Point | None = None
    goal: int = -1  # the node that it is heading for; a body loses time if it turns to another


def is_fit(body: Settings | RobotSpec, job: Job) -> bool:
    """Return whether a robot has the skills and the capacity for `job`."""
    has_skills = all(need in body.skills for need in job.needs)
    return has_skills and job.peak_load <= body.capacity + LOAD_ROUNDING


def add_vehicles(problem: Problem, stops: Sequence[Point], robots: Sequence[FreeRobot]) -> None:
    """Add the robots, once the problem has all its jobs. `stops` are the places of their nodes."""
    others = [robot.place for robot in robots] + [robot.home for robot in robots if robot.home]
    chargers = robots[0].body.chargers
    # The last node ends a route that does not go home.
    tables: dict[Floor, Lengths] = {}
    rows: dict[Floor, list[list[float]]] = {}
    charging = {}
    home = len(stops) + len(robots)
    for index, robot in enumerate(robots):
        body, start = robot.body, len(stops) + index
        if (floor := body.floor) not in tables:
            tables[floor] = _lengths(floor, stops, others, chargers, len(robots))
            rows[floor] = tables[floor].tolist()
        lengths, charge = rows[floor], None
        if robot.goal >= 0 and not body.ideal:
            turning = body.speed * body.about_turn + 2 * body.radius
            row = lengths[start]
            row[: len(stops)] = (
                length + turning * (node != robot.goal)
                for node, length in enumerate(row[: len(stops)])
            )
        if body.battery:
            if (floor, robot.full) not in charging:
                first = len(stops) + len(others)
                to, back = tables[floor][:-1, first:-1], tables[floor][first:-1, :first].T
                charging[floor, robot.full] = ways(to[:first], back, to[first:], robot.full)
            rate = body.battery.charge_time / robot.full
            own = charging[floor, robot.full]
            least = top_up(body, robot.full)
            charge = Charge(robot.reach, robot.full, rate, least, reserve(body), own)
        pace, overhead = driving_time(body)
        problem.vehicles.append(
            Vehicle(
                lengths=lengths,
                start=start,
                end=home if robot.home else len(lengths) - 1,
                ready=robot.ready,
                load=robot.load,
                capacity=body.capacity,
                pace=pace,
                overhead=overhead,
                metre=metre_price(body, problem.backlog),
                charge=charge,
                kind=(id(body), *robot[1:]),
            )
        )
        home += bool(robot.home)


def _lengths(
    floor: Floor,
    stops: Sequence[Point],
    others: Sequence[Point],
    chargers: Sequence[Point],
    starts: int,
) -> Lengths:
    """Return the table by node. A start is never a goal, as on a map a new goal is slow."""
    places = np.array([*stops, *others, *chargers])
    is_goal = np.ones(len(places), dtype=bool)
    is_goal[len(stops) : len(stops) + starts] = False
    lengths = np.zeros((len(places) + 1, len(places) + 1))
    if is_goal.any():
        goals, column = np.unique(places[is_goal], axis=0, return_inverse=True)
        lengths[:-1, np.flatnonzero(is_goal)] = floor.distances(places, goals)[:, column.ravel()]
    return lengths


def can_serve(body: Settings, job: Job, place: Point, reach: float, full: float) -> bool:
    """Return whether a robot that `is_fit` has a path and the charge for `job`, from `place`."""
    if not body.battery:
        return bool(body.floor.joined(place, np.array([stop.place for stop in job.stops])).all())
    problem = Problem(0.0, body)
    request = problem.add(job, [0])
    robot = FreeRobot(body, place, reach=reach, full=full)
    add_vehicles(problem, [stop.place for stop in job.stops], [robot])
    return math.isfinite(problem.cost(problem.vehicles[0], request.nodes))


def rated_charge(body: Settings, level: float) -> tuple[float, float]:
    """Return `reach` and `full` by the battery's stated range."""
    if not body.battery:
        return math.inf, math.inf
    return usable(body, level, body.battery.range), usable(body, 1.0, body.battery.range)
