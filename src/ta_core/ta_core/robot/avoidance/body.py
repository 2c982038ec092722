"""What a robot knows of one other body."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from ta_core.model.body_messages import Beacon

UNKNOWN = -1  # in place of the id of a body that is seen, and not heard


class Stance(IntEnum):
    """What a body is doing. Those above `PARKED` send beacons unasked, and the others answer."""

    STUCK = -2  # it cannot move, so others take it for lost
    IDLE = -1  # it has nothing to do
    RESTING = 0  # it waits
    PARKED = 1  # on its own target
    HELD = 2  # it wants to move, and cannot yet
    MOVING = 3


class Right(NamedTuple):
    """A right of way. The least comes first. A robot that gives way borrows it, at a `depth`."""

    ticket: int
    holder: int
    depth: float = 0.0  # metres from the holder, along the paths that robots claim


@dataclass(slots=True)
class Body:
    """A neighbour, as of its latest beacon, or a body that sends none."""

    robot: int  # or UNKNOWN
    at: complex
    aim: complex  # its lane runs from `at` to here
    pace: float
    stance: int
    right: Right | None
    sequence: int
    heard_at: float
    path: tuple[complex, ...] = ()  # that it claims, from `at` on
    is_at_work: bool = False  # it is on its stop, and will not leave that before it has done
    farthest: float = 0.0  # the listener's greatest distance from `at` since then
    drift: float = 0.0  # how far from `at` it may be by now
    is_in_sight: bool = False
    lost: bool = False  # it is dead or stuck, and is taken to stay there

    @classmethod
    def of(cls, robot: int, beacon: Beacon, now: float) -> Body:
        x, y, aim_x, aim_y, pace, sequence, stance, ticket, holder, depth, claim, stop, _ = beacon
        at, right = complex(x, y), Right(ticket, holder, depth) if ticket else None
        path = (at, *[complex(*point) for point in claim]) if claim else ()
        is_at_work = bool(stop) and not stop[0].turn
        aim = complex(aim_x, aim_y)
        return cls(robot, at, aim, abs(pace), stance, right, sequence, now, path, is_at_work)

    @property
    def quiet(self) -> bool:
        return self.stance <= Stance.PARKED
