"""From a goal to a velocity command."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

from ta_core.model.geometry import Point, Pose
from ta_core.model.mission import Settings

_LAG = 0.25  # seconds, from a real robot's pose to its wheels
_CREEP = 0.02  # m/s; a TurtleBot rounds its speed down to a multiple of 0.01
_FACING = 0.05  # radians; nearer than this to a heading, a robot stops turning
_WIDEST_ERROR = 0.7  # radians; further off its way than this, a robot turns on the spot


class Command(NamedTuple):
    """A velocity in the robot's own frame, as in `cmd_vel`. It holds until the next one."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


STOP = Command()


def steer_point(
    pose: Pose, goal: Point | None, settings: Settings, precision: float | None = None
) -> tuple[Command, float]:
    """Return the command that takes a point robot straight to `goal`, and how long it holds.

    It stops within `precision` of the goal, by default a thousandth of `tolerance`.
    """
    if goal is None:
        return STOP, math.inf
    dx, dy = goal[0] - pose.x, goal[1] - pose.y
    distance = math.hypot(dx, dy)
    if distance <= (precision or 1e-3 * settings.tolerance):
        return STOP, math.inf
    whole_ticks = int(distance / (settings.speed * settings.tick))
    scale = settings.speed / distance if whole_ticks else 1 / settings.tick
    cos, sin = math.cos(pose.heading), math.sin(pose.heading)
    command = Command(scale * (cos * dx + sin * dy), scale * (cos * dy - sin * dx))
    return command, max(whole_ticks, 1) * settings.tick


def face(heading: float, wanted: float, settings: Settings) -> Command:
    """Return the command that turns a differential drive on the spot. A point has no heading."""
    error = math.remainder(wanted - heading, math.tau)
    if settings.drive != "differential" or abs(error) < _FACING:
        return STOP
    rate = min(safe_turn_rate(abs(error), settings), settings.turn_rate)
    return Command(turn=math.copysign(rate, error))


def stopping_distance(speed: float, settings: Settings) -> float:
    """Return how far a body at `speed` goes before it stands, if told to stop now."""
    braking = speed**2 / (2 * settings.acceleration) if settings.drive == "differential" else 0.0
    return speed * _reaction(settings) + braking


def safe_speed(distance: float, settings: Settings) -> float:
    """Return the highest speed whose `stopping_distance` is within `distance`."""
    reaction = _reaction(settings)
    if settings.drive != "differential":
        return distance / reaction
    return _braking_speed(distance, settings.acceleration, reaction)


def safe_turn_rate(angle: float, settings: Settings) -> float:
    """Return the highest turn rate from which a differential drive stops within `angle`."""
    if math.isinf(settings.turn_acceleration):
        return angle / _reaction(settings)
    return _braking_speed(angle, settings.turn_acceleration, _reaction(settings))


def ramp(last: Command, wanted: Command, seconds: float, settings: Settings) -> Command:
    """Return the command nearest to `wanted` that the acceleration limits allow after `last`.

    A holonomic base may slow down at once, as `stopping_distance` counts on that.
    """
    most, most_turn = settings.acceleration * seconds, settings.turn_acceleration * seconds
    turn = min(max(wanted.turn, last.turn - most_turn), last.turn + most_turn)
    if settings.drive == "differential":
        return Command(
            min(max(wanted.forward, last.forward - most), last.forward + most), 0.0, turn
        )
    speed = math.hypot(wanted.forward, wanted.left)
    share = min(1.0, (math.hypot(last.forward, last.left) + most) / speed) if speed else 0.0
    return Command(share * wanted.forward, share * wanted.left, turn)


def _braking_speed(distance: float, acceleration: float, reaction: float) -> float:
    lag = acceleration * reaction
    return math.sqrt(lag**2 + 2 * acceleration * distance) - lag


def _reaction(settings: Settings) -> float:
    return max(_LAG, 1.5 * settings.tick)


class Wheels:
    """Steers a body that cannot stop at once. Vectors are complex numbers, x + iy."""

    def __init__(self, settings: Settings) -> None:
        self.speed = 0.0  # as the commands so far imply
        self._settings = settings
        self._commanded = 0.0
        self._time = -math.inf
        # A process that restarts may find its body still rolling. Two poses tell how fast.
        self._knows_speed = settings.drive != "differential"
        self._first_at: complex | None = None

    def advance(self, now: float, at: complex) -> None:
        settings, change = self._settings, self._commanded - self.speed
        most = settings.acceleration * (now - self._time)
        if settings.drive == "differential" and abs(change) > most:
            self.speed += math.copysign(most, change)
        else:
            self.speed = self._commanded
        if self._first_at is None:
            self._first_at = at
        elif not self._knows_speed and now > self._time:
            self._knows_speed = True
            self.speed = min(abs(at - self._first_at) / (now - self._time), settings.speed)
        self._time = now

    def stop(self) -> Command:
        self._commanded = 0.0
        return STOP

    def steer(
        self, heading: float, way: complex, limit: float, room: Callable[[complex], float]
    ) -> Command:
        """Drive along `way`, able to stop at its end, and within the `room` in that direction."""
        if not self._knows_speed:
            return self.stop()
        settings = self._settings
        facing = cmath.rect(1, heading)
        error = cmath.phase(way / facing)
        if settings.drive != "differential":
            self._commanded = self._speed(min(abs(way), room(way / abs(way))), limit)
            velocity = cmath.rect(self._commanded, error)
            return Command(velocity.real, velocity.imag)

        turn = math.copysign(min(safe_turn_rate(abs(error), settings), settings.turn_rate), error)
        ahead = room(facing)
        swing = turn * (settings.tick + abs(turn) / settings.turn_acceleration / 2)
        turned = room(facing * cmath.rect(1, swing))
        braking = self.speed * (settings.tick + self.speed / settings.acceleration / 2)
        if turned < min(ahead, max(braking, stopping_distance(self.speed, settings) / 2)):
            turn, turned = 0.0, ahead  # too fast to turn that way: brake in a straight line first
        aligned = max(0.0, 1 - (error / _WIDEST_ERROR) ** 2)
        self._commanded = self._speed(min(abs(way), ahead, turned), limit * aligned)
        return Command(self._commanded, 0.0, turn)

    def _speed(self, distance: float, limit: float) -> float:
        settings = self._settings
        creep = min(_CREEP, distance / settings.tick)
        return min(max(safe_speed(distance, settings), creep), limit)
