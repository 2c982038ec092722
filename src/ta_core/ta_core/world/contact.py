"""Whether a body ever touched another body or a wall, judged from true paths."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ta_core.model.floor.plan import FloorPlan
from ta_core.model.floor.rays import ray_caster
from ta_core.model.geometry import Lengths, Mask, Points, as_vectors, inclusive
from ta_core.world.trajectories import Trajectories

_ROUNDING = 1e-9  # of a radius


class Separation:
    """The closest that two bodies have come, centre to centre. `radii` are by robot."""

    def __init__(self, radii: Lengths) -> None:
        self.least = math.inf
        self._radii, self._widest = radii, float(radii.max(initial=0.0))
        self._worst = 1 - _ROUNDING, ""  # the least gap over what it had to be, in words too

    def measure(self, before: Points, now: Points, t: float, placed: Mask) -> None:
        """Take in a straight move of each robot that is `placed`, which ended at `t`."""
        if self._widest == 0 or len(ids := np.flatnonzero(placed)) < 2:
            return
        before, now = before[ids], now[ids]
        tree, reach = cKDTree(before), self.least
        if math.isinf(reach):
            reach = inclusive(float(tree.query(before, k=2)[0][:, 1].min()))
        reach = max(reach, 2 * self._widest) + 2 * np.hypot(*(now - before).T).max()
        first, second = tree.query_pairs(reach, output_type="ndarray").T
        if len(first):
            gap = before[first] - before[second]
            change = now[first] - now[second] - gap
            share = -(gap * change).sum(axis=1) / np.maximum((change**2).sum(axis=1), 1e-300)
            gaps = np.hypot(*(gap + change * np.clip(share, 0, 1)[:, None]).T)
            self.least = min(self.least, float(gaps.min()))
            needed = self._radii[ids[first]] + self._radii[ids[second]]
            pair = int((gaps / needed).argmin())
            if (share := gaps[pair] / needed[pair]) < self._worst[0]:
                who = f"robots {ids[first[pair]]} and {ids[second[pair]]}"
                gap = f"their centres were {gaps[pair]:.3f} m apart, and need {needed[pair]:g} m"
                self._worst = share, f"{who} collided at {t:.1f} s: {gap}"

    def collision(self) -> str:
        """Return, in words, that two bodies overlapped at some moment, or "" if none did."""
        return self._worst[1]


def wall_contact(paths: Trajectories, plan: FloorPlan | None, radii: float | Lengths) -> str:
    """Return, in words, the first time that a body touched a wall, or "" if none did.

    Failing that, the first time that a centre entered a keepout zone, which is Nav2's rule.
    `radii` are by robot, or one for all.
    """
    if plan is None:
        return ""
    by_row = np.broadcast_to(radii, paths.robot.max(initial=0) + 1)[paths.robot]
    for radius in np.unique(by_row).tolist():
        own = Trajectories(*(c[by_row == radius] for c in (paths.t, paths.robot, paths.points)))
        if touch := _first_touch(own, plan.solid, radius, "touched a wall"):
            return touch
    return _first_touch(paths, plan, 0.0, "entered a keepout zone") if plan.zones else ""


def _first_touch(paths: Trajectories, plan: FloorPlan, radius: float, did: str) -> str:
    rays = ray_caster(plan, radius * (1 - _ROUNDING))
    order = np.argsort(paths.robot, kind="stable")
    robots, ends = paths.robot[order], as_vectors(paths.points[order])
    starts = np.where(np.append(True, np.diff(robots) != 0), ends, np.roll(ends, 1))
    touched = np.flatnonzero((rays.clearances(ends) < rays.radius) | ~rays.clear(starts, ends))
    if not len(touched):
        return ""
    row = touched[paths.t[order][touched].argmin()]
    place = f"({ends[row].real:.2f}, {ends[row].imag:.2f})"
    return f"robot {robots[row]} {did} before {place}, at {paths.t[order][row]:.1f} s"
