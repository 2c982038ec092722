"""Missions on the fast engine in which robots have a lidar, among cylinders that only it shows."""

import math
from unittest.mock import patch

import numpy as np

from ta_core import make_scenario
from ta_core.model.floor.rays import ray_caster
from ta_core.model.scan import Scan
from ta_core.robot.agent import Agent
from ta_sim.fast import simulate

BEAMS, REACH = 120, 3.0
BODY = {"drive": "differential", "radius": 0.15, "turn_acceleration": 2, "strategy": "adaptive"}


def scan(pose, cylinders, plan=None):
    origin, step = complex(pose.x, pose.y), math.tau / BEAMS
    ways = np.exp(1j * (pose.heading + step * np.arange(BEAMS)))
    ranges = np.full(BEAMS, math.inf)
    if plan:
        ranges = np.array([ray_caster(plan).room(origin, way, REACH) for way in ways.tolist()])
    for x, y, radius in cylinders:
        centre = (complex(x, y) - origin) / ways
        hit = (centre.real > 0) & (abs(centre.imag) < radius)
        depth = centre.real[hit] - np.sqrt(radius**2 - centre.imag[hit] ** 2)
        ranges[hit] = np.minimum(ranges[hit], depth)
    return Scan(origin, pose.heading, step, np.where(ranges < REACH, ranges, math.inf), REACH)


def run(clutter=lambda t: (), stuck=lambda robot, t: "", on_scan=None, **keys):
    """Return the run, and the least gap between a body and a cylinder of `clutter(t)`."""
    scenario = make_scenario(**BODY | {"r_comm": 3, "time_limit": 120} | keys)
    bodies, gaps = dict(enumerate(scenario.robots)), [math.inf]

    class Seeing(Agent):
        def step(self, now, pose, targets, packets, **news):
            del news["seen"]  # the lidar is its only sense of bodies
            bodies[self.robot], seen = pose[:2], None
            gaps.extend(math.dist(pose[:2], (x, y)) - r for x, y, r in clutter(now))
            if round(now / scenario.tick) % 2 == 0:
                others = [(*at, scenario.radius) for i, at in bodies.items() if i != self.robot]
                seen = scan(pose, [*clutter(now), *others], scenario.map)
            output = super().step(now, pose, targets, packets, seen, stuck(self.robot, now), **news)
            if seen and on_scan:
                on_scan(self, seen)
            return output._replace(wake_at=now + scenario.tick)

    with patch("ta_sim.fast.Agent", lambda *arguments: Seeing(*arguments, lidar=True)):
        return simulate(scenario), min(gaps) - scenario.radius
