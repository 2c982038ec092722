"""What a robot knows of the bodies around it, and its buffered Voronoi cell among them.

The cell is that of Zhou, Wang, Bandyopadhyay and Schwager (2017): a robot may use half of the gap
to each neighbour. Beacons come late or not at all, so the gap is first shortened by the furthest
that the neighbour can have moved. To keep that small, a beacon promises a top speed, its pace.
Ages are measured on the listener's clock alone.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from ta_core.avoidance.plane import dot
from ta_core.clearance import Clearance
from ta_core.mission import Settings
from ta_core.packets import Beacon, Packet

BEACON = "beacon"


class Stance(IntEnum):
    """What a body is doing. Those above `PARKED` send beacons unasked, and the others answer."""

    RESTING = 0
    PARKED = 1  # on its own target
    HELD = 2  # it wants to move, and cannot yet
    MOVING = 3


class Right(NamedTuple):
    """A right of way. The least comes first. A robot that gives way borrows it, one step deeper."""

    ticket: int
    holder: int
    depth: int = 0


@dataclass
class Body:
    """A neighbour, as of its latest beacon."""

    robot: int
    at: complex
    aim: complex  # its lane runs from `at` to here
    pace: float
    stance: int
    right: Right | None
    sequence: int
    heard_at: float
    drift: float = 0.0  # how far from `at` it may be by now
    lost: bool = False  # it fell silent within range, and is taken to stand there


class Neighbours:
    def __init__(self, settings: Settings, clearance: Clearance) -> None:
        self.bodies: dict[int, Body] = {}
        self._settings, self._clearance = settings, clearance
        self._sequence = 0
        self._promises: deque[tuple[float, float]] = deque()  # until when, and the pace

    def hear(self, now: float, packet: Packet) -> bool:
        """Take in a beacon. Return whether its sender wants an answer."""
        if len(packet.beacons) != 1:
            return False
        x, y, aim_x, aim_y, pace, stance = packet.beacons[0]
        known = self.bodies.get(packet.sender)
        # An older beacon is late, unless it is later than any can be: then its robot restarted.
        stale = known and packet.sequence <= known.sequence
        if not (known and stale and now - known.heard_at <= self._clearance.notice):
            right = Right(packet.rank, packet.group, packet.stage) if packet.rank else None
            at, aim = complex(x, y), complex(aim_x, aim_y)
            self.bodies[packet.sender] = Body(
                packet.sender, at, aim, abs(pace), stance, right, packet.sequence, now
            )
        return stance > Stance.PARKED

    def near(self, now: float, at: complex, asking_since: float) -> list[Body]:
        """Age the beacons, and return the bodies that matter to a robot `at` this point."""
        settings, clearance = self._settings, self._clearance
        near = []
        for body in list(self.bodies.values()):
            silence, distance = now - body.heard_at, abs(body.at - at)
            if silence > clearance.patience and not body.lost:
                if distance + body.pace * clearance.patience > settings.r_comm:
                    del self.bodies[body.robot]
                    continue
                if now - asking_since > clearance.patience:
                    body.lost, body.stance, body.right = True, Stance.RESTING, None
                    body.aim, body.drift = body.at, body.pace * clearance.notice
            if not body.lost:
                age = min(silence, clearance.patience) + settings.hop
                unpromised = max(age - clearance.notice, 0.0)
                body.drift = body.pace * (age - unpromised) + settings.speed * unpromised
            if distance - body.drift < clearance.look + max(
                clearance.clear, abs(body.aim - body.at)
            ):
                near.append(body)
        return near

    def room(self, at: complex, direction: complex, near: list[Body]) -> float:
        """Return the distance to the edge of the robot's cell in a unit `direction`."""
        room = math.inf
        for body in near:
            offset = body.at - at
            if (closing := dot(offset, direction)) > 0:
                distance = abs(offset)
                gap = max(distance - self._clearance.keep - body.drift, 0.0)
                room = min(room, gap / 2 * distance / closing)
        return room

    def pace(self, at: complex, near: list[Body]) -> float:
        """Return a speed at which the doubt about this robot leaves its neighbours room to move."""
        settings = self._settings
        gaps = (abs(body.at - at) - self._clearance.keep for body in near if body.stance > 1)
        pace = min(gaps, default=math.inf) / (2 * settings.hop)
        return min(max(pace, settings.speed / 10), settings.speed)

    def limit(self, now: float) -> float:
        """Return the speed that the beacons sent so far allow."""
        while len(self._promises) > 1 and self._promises[0][0] <= now + self._settings.tick / 2:
            self._promises.popleft()
        return min((pace for _, pace in self._promises), default=0.0)

    def hold_still(self, until: float) -> None:
        self._promises.append((until, 0.0))

    def beacon(
        self,
        now: float,
        lane: tuple[complex, complex],
        pace: float,
        stance: int,
        right: Right | None,
    ) -> Packet:
        self._sequence += 1
        self._promises.append((now + self._clearance.notice, pace))
        (at, aim), (ticket, holder, depth) = lane, right or (0, 0, 0)
        row = Beacon(at.real, at.imag, aim.real, aim.imag, pace, int(stance))
        return Packet(
            BEACON, sequence=self._sequence, rank=ticket, group=holder, stage=depth, beacons=(row,)
        )
