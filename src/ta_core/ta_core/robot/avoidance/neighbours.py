"""What a robot knows of the bodies around it, and its buffered Voronoi cell among them.

The cell is that of Zhou, Wang, Bandyopadhyay and Schwager (2017): a robot may use half of the gap
to each neighbour. Beacons come late or not at all, so the gap is first shortened by the furthest
that the neighbour can have moved. To keep that small, a beacon promises a top speed, its pace.
Ages are measured on the listener's clock alone.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from ta_core.model.mission import Settings
from ta_core.model.packets import Beacon, Packet
from ta_core.robot.avoidance.plane import dot
from ta_core.robot.clearance import Clearance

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

    @property
    def borrowed(self) -> Right:
        return self._replace(depth=self.depth + 1)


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
    farthest: float = 0.0  # the listener's greatest distance from `at` since then
    drift: float = 0.0  # how far from `at` it may be by now
    lost: bool = False  # it fell silent within range, and is taken to stand there

    @property
    def quiet(self) -> bool:
        return self.stance <= Stance.PARKED


class Neighbours:
    def __init__(self, settings: Settings, clearance: Clearance) -> None:
        self._settings, self._clearance = settings, clearance
        self._bodies: dict[int, Body] = {}
        self._asked = False
        self._asking_since = math.inf
        self._has_asked = False
        self._sequence, self._sent_at = 0, -math.inf
        self._promises: deque[tuple[float, float]] = deque()  # until when, and the pace

    def hear(self, now: float, at: complex, beacons: Sequence[Packet]) -> list[Body]:
        """Take in `beacons`, and return the bodies that matter to a robot `at` this point."""
        for packet in beacons:
            if len(packet.beacons) == 1:
                self._note(now, packet)
        clearance, near = self._clearance, []
        for body in list(self._bodies.values()):
            distance = abs(body.at - at)
            if not (body.lost or self._age(now, body, distance)):
                del self._bodies[body.robot]
            elif distance - body.drift < clearance.look + clearance.clear or body.right:
                near.append(body)
        return near

    def ask(self, now: float, wants_to_move: bool) -> None:
        """On setting off, wait for the neighbours to answer: longest when none is known yet."""
        if not wants_to_move:
            self._asking_since = math.inf
        elif math.isinf(self._asking_since):
            wait = self._clearance.notice if self._has_asked else self._clearance.patience
            self._promises.append((now + wait, 0.0))
            self._asking_since, self._has_asked = now, True

    def room(self, at: complex, direction: complex, near: Sequence[Body]) -> float:
        """Return the distance to the edge of the robot's cell in a unit `direction`."""
        room = math.inf
        for body in near:
            offset = body.at - at
            # A body that was abreast or just behind when it spoke may be ahead by now.
            if (closing := dot(offset, direction) + (0.0 if body.lost else body.drift)) > 0:
                distance = abs(offset)
                gap = max(distance - self._clearance.keep - body.drift, 0.0)
                room = min(room, gap / 2 * max(distance / closing, 1.0))
        return room

    def pace(self, at: complex, near: Sequence[Body]) -> float:
        """Return a speed at which the doubt about this robot leaves its neighbours room to move."""
        settings = self._settings
        gaps = (abs(body.at - at) - self._clearance.keep for body in near if not body.quiet)
        pace = min(gaps, default=math.inf) / (2 * settings.hop)
        return min(max(pace, settings.speed / 10), settings.speed)

    def promised(self, now: float) -> float:
        """Return the speed that the beacons sent so far allow."""
        while self._promises and self._promises[0][0] <= now + self._settings.tick / 2:
            self._promises.popleft()
        return min((pace for _, pace in self._promises), default=self._settings.speed)

    def beacons(
        self,
        now: float,
        lane: tuple[complex, complex],
        pace: float,
        stance: Stance,
        right: Right | None,
    ) -> list[Packet]:
        """Return this tick's beacon, if the robot asks for answers or owes one."""
        wanted = self._asked or math.isfinite(self._asking_since)
        if not wanted or now < self._sent_at + self._settings.tick / 2:
            return []
        self._asked, self._sent_at = False, now
        self._sequence += 1
        self._promises.append((now + self._clearance.notice, pace))
        (at, aim), (ticket, holder, depth) = lane, right or (0, 0, 0)
        rows = (Beacon(at.real, at.imag, aim.real, aim.imag, pace, int(stance)),)
        sequence = self._sequence
        return [
            Packet(BEACON, sequence=sequence, rank=ticket, group=holder, stage=depth, beacons=rows)
        ]

    def _note(self, now: float, packet: Packet) -> None:
        x, y, aim_x, aim_y, pace, stance = packet.beacons[0]
        self._asked |= stance > Stance.PARKED
        # An old beacon came late, unless it is later than any can be: then its robot restarted.
        known = self._bodies.get(packet.sender)
        old = known is not None and packet.sequence <= known.sequence
        if known and old and now - known.heard_at <= self._clearance.notice:
            return
        right = Right(packet.rank, packet.group, packet.stage) if packet.rank else None
        at, aim = complex(x, y), complex(aim_x, aim_y)
        pace = min(abs(pace), self._settings.speed)
        body = Body(packet.sender, at, aim, pace, stance, right, packet.sequence, now)
        self._bodies[packet.sender] = body

    def _age(self, now: float, body: Body, distance: float) -> bool:
        """Work out the body's drift. Return False if it has simply gone out of range."""
        settings, clearance = self._settings, self._clearance
        silence, body.farthest = now - body.heard_at, max(body.farthest, distance)
        if silence > clearance.patience:
            if body.farthest + body.pace * clearance.patience > settings.r_comm:
                return False
            body.aim, body.right = body.at, None
            if now - self._asking_since > clearance.patience:
                body.lost, body.stance = True, Stance.RESTING
                body.drift = body.pace * clearance.notice
                return True
        age = min(silence, clearance.patience) + settings.hop
        unpromised = max(age - clearance.notice, 0.0)
        body.drift = body.pace * (age - unpromised) + settings.speed * unpromised
        return True
