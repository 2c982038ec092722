"""Notices that a robot is held fast, as by something that is too low for its lidar."""

from __future__ import annotations

import cmath
import math
from collections import deque

import numpy as np
from scipy.spatial import cKDTree

from ta_core.model.floor.detours import NO_DISCS, Discs
from ta_core.model.geometry import Pose, as_points
from ta_core.model.scan import Scan
from ta_core.robot.steering import Command

WINDOW = 3.0  # seconds of driving that are judged together
_LONGEST_WINDOW = 30.0
_LONGEST_STEP = 0.3  # after a longer gap between steps, the watchdog may have stopped the base
_SHARE = 0.25  # of the commanded motion; a robot that makes less is stuck
_LEAST_TURN = 1.5  # radians, commanded in one direction
_MATCH = 0.04  # metres within which two echoes are of one place
_SLIP_DISTANCE = 0.25  # metres by the pose, between two scans that are compared
_LEAST_ECHOES, _MOST_ECHOES = 20, 60
_SHIFTS = np.linspace(-0.08, 0.08, 5)  # metres by which a pose may be wrong
_TURNS = np.linspace(-0.1, 0.1, 9)  # and radians
_UNCHANGED, _CONTRADICTING = 0.8, 0.3  # shares of a scan's echoes


class StallDetector:
    """Compares commands with poses, and poses with scans. `problem` holds until `reset`."""

    def __init__(self, pose_noise: float) -> None:
        self._least_distance = max(0.1, 5 * pose_noise / _SHARE)
        self.reset()

    def reset(self) -> None:
        self.problem = ""
        # The time, the pose, and the sums of the commanded motion and turn until then.
        self._samples: deque[tuple[float, Pose, complex, float]] = deque(maxlen=1000)
        self._command = Command()
        self._reference: Scan | None = None

    def drive(self, now: float, pose: Pose, command: Command) -> None:
        """Take the pose at a step, and the command that holds from then on."""
        samples, moved, turned = self._samples, 0j, 0.0
        if samples and now - samples[-1][0] > _LONGEST_STEP:
            samples.clear()
        if samples:
            then, before, moved, turned = samples[-1]
            velocity = complex(self._command.forward, self._command.left)
            moved += velocity * cmath.rect(now - then, before.heading)
            turned += self._command.turn * (now - then)
        samples.append((now, pose, moved, turned))
        self._command = command

        def distance(index: int) -> float:
            return abs(moved - samples[index][2])

        # A slow robot is judged over as long as it takes to drive further than its pose's noise.
        while len(samples) > 1 and now - samples[1][0] >= WINDOW:
            if distance(1) < self._least_distance and now - samples[0][0] < _LONGEST_WINDOW:
                break
            samples.popleft()
        if now - samples[0][0] >= WINDOW:
            self._judge(pose, distance(0), now)

    def _judge(self, pose: Pose, told: float, now: float) -> None:
        made = max(math.dist(pose[:2], sample[1][:2]) for sample in self._samples)
        if told >= self._least_distance and made < _SHARE * told:
            self._stall(f"told to drive {told:.2f} m, it moved {made:.2f} m")
        recent = [sample for sample in self._samples if now - sample[0] <= WINDOW]
        told = abs(recent[-1][3] - recent[0][3])
        made = max(abs(math.remainder(pose.heading - s[1].heading, math.tau)) for s in recent)
        if told >= _LEAST_TURN and made < _SHARE * min(told, math.pi):
            self._stall("told to turn, it did not")

    def see(self, scan: Scan, neighbours: Discs = NO_DISCS) -> None:
        """Take a scan. Wheels slip if the view fits standing still and contradicts the pose.

        An unchanged view proves nothing alone. A robot has one along a wall, on a circle round a
        post, and of `neighbours` that drive beside it, whose echoes are therefore left out.
        """
        old = self._reference
        if old is not None and abs(scan.origin - old.origin) < _SLIP_DISTANCE:
            return
        ranges, points = scan.ranges.copy(), scan.points()
        ranges[np.flatnonzero(ranges < math.inf)[~neighbours.clear(points, points)]] = math.nan
        self._reference = new = scan._replace(ranges=ranges)
        if old is None:
            return
        before, after = old.points(), new.points()
        if min(len(before), len(after)) < _LEAST_ECHOES:
            return
        still = new._replace(origin=old.origin, first=old.first).points()
        unchanged = (cKDTree(as_points(before)).query(as_points(still))[0] < _MATCH).mean()
        if unchanged > _UNCHANGED and _contradiction(old, new) > _CONTRADICTING:
            self._stall("its pose moves, but what its lidar sees does not")

    def _stall(self, evidence: str) -> None:
        self.problem = self.problem or f"is stuck: {evidence}"


def _contradiction(old: Scan, new: Scan) -> float:
    """Return the share of each scan's echoes that lie in the other's free space, added up.

    It is the least over the small errors that the pose of `new` may have.
    """
    grid = np.add.outer(_SHIFTS, 1j * _SHIFTS).ravel()
    origins = new.origin + grid[np.abs(grid) <= _SHIFTS[-1] * 1.01, None, None]
    turns = np.exp(1j * _TURNS)[:, None]
    before, after = (p[:: 1 + len(p) // _MOST_ECHOES] for p in (old.points(), new.points()))
    in_old = old.sees_past(origins + (after - new.origin) * turns, _MATCH)
    in_new = new.sees_past(new.origin + (before - origins) / turns, _MATCH)
    return float((in_old.mean(axis=-1) + in_new.mean(axis=-1)).min())
