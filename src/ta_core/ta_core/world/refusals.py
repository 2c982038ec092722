"""Why no robot can do a job."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Point
from ta_core.model.mission import Settings
from ta_core.model.scenario import Scenario
from ta_core.model.work import LOAD_ROUNDING, Job
from ta_core.routing.vehicles import can_serve, rated_charge
from ta_core.world.spacing import wall_problem


class Candidate(NamedTuple):
    """A robot that might do a job."""

    body: Settings
    place: Point
    level: float


def at_the_start(scenario: Scenario) -> list[Candidate]:
    settings = scenario.settings
    bodies = map(settings.for_robot, range(len(scenario.robots)))
    return [
        Candidate(body, place, body.battery.level if body.battery else 1.0)
        for body, place in zip(bodies, scenario.robots, strict=True)
    ]


def place_problem(scenario: Scenario, what: str, place: Point) -> str:
    """Return why not even the smallest robot can stand at `place`, or ""."""
    if not scenario.arena.contains(place):
        return f"{what} at {list(place)} is outside the arena {list(scenario.arena)}"
    if not scenario.map:
        return ""
    radius = min(spec.radius for spec in scenario.fleet or [scenario.spec(0)])
    problem = wall_problem("", np.array([place]), scenario.map, radius) or ""
    return problem and what + problem.removeprefix(" 0")


def job_problem(scenario: Scenario, job: Job, robots: Iterable[Candidate]) -> str:
    """Return why none of `robots` can do `job`, or ""."""
    for index, stop in enumerate(job.stops):
        if problem := place_problem(scenario, f"stop {index}", stop.place):
            return problem
    if not (robots := list(robots)):
        return "no robot is left"
    skills = " and ".join(job.needs)
    who = f"no robot with the skill{'s' * (len(job.needs) > 1)} {skills}" if skills else "no robot"
    if not (robots := [r for r in robots if set(job.needs) <= set(r.body.skills)]):
        return f"no robot has the skill{'s' * (len(job.needs) > 1)} {skills}"
    if (most := max(robot.body.capacity for robot in robots)) + LOAD_ROUNDING < job.peak_load:
        return f"its load is {job.peak_load:g}, and {who} has a capacity above {most:g}"
    places, joined = np.array([stop.place for stop in job.stops]), []
    for body, place, level in robots:
        if (
            body.capacity + LOAD_ROUNDING >= job.peak_load
            and body.floor.joined(place, places).all()
        ):
            if not body.battery or can_serve(body, job, place, *rated_charge(body, level)):
                return ""
            joined.append(body.battery.range)
    if not joined:
        return f"it is walled off: {who} that can carry it has a path to all its stops"
    charge = "from charger to charger" if scenario.chargers else "on the charge that it has"
    return f"it is out of range: {who} can drive it {charge}, with a range of {max(joined):g} m"
