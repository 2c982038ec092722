"""What a robot knows of the bodies around it, and its buffered Voronoi cell among them.

The cell is that of Zhou, Wang, Bandyopadhyay and Schwager (2017): a robot may use half of the gap
to each neighbour. Beacons come late or not at all, so the gap is first shortened by the furthest
that the neighbour can have moved. To keep that small, a beacon promises a top speed, its pace.
Ages are measured on the listener's clock alone.

A neighbour that falls silent is remembered where it last stood:

    it was       and since then                              it is
    moving       its next beacons were due within range      lost: an obstacle
    at rest      always in range, and it does not answer     lost: an obstacle
    lost         a third robot says so                       lost, for as long as that is said
    idle, parked the listener has been out of range          doubtful: avoided where there is room
    doubtful     it covers the listener's target             lost, until it is heard
    other        it may have left the range                  forgotten

Where walls block the radio, a place that is out of sight counts as out of range.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from ta_core.model.mission import Settings
from ta_core.model.packets import Beacon, Packet, RobotAt
from ta_core.robot.avoidance.blind_corners import BlindCorners
from ta_core.robot.avoidance.plane import dot
from ta_core.robot.clearance import Clearance

BEACON = "beacon"
_MOST_REPORTED = 8  # lost bodies in one beacon


class Stance(IntEnum):
    """What a body is doing. Those above `PARKED` send beacons unasked, and the others answer."""

    STUCK = -2  # it cannot move, so others take it for lost
    IDLE = -1  # it has nothing to do
    RESTING = 0  # it waits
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
    reported: bool = False  # only another robot says that it is lost

    @property
    def quiet(self) -> bool:
        return self.stance <= Stance.PARKED


class Neighbours:
    """The bodies that one robot knows of, and the beacons that it owes them."""

    def __init__(
        self,
        robot: int,
        settings: Settings,
        clearance: Clearance,
        corners: BlindCorners | None = None,
    ) -> None:
        self._corners = corners  # if walls block the radio
        self._robot, self._settings, self._clearance = robot, settings, clearance
        self._bodies: dict[int, Body] = {}
        self._doubtful: dict[int, complex] = {}
        self._owed = clearance.repeats  # every body announces where it starts, and where it stops
        self._asking_since = math.inf
        self._has_asked = False
        self._sequence, self._sent_at = 0, -math.inf
        self._promises: deque[tuple[float, float]] = deque()  # until when, and the pace

    @property
    def owes_beacons(self) -> bool:
        return self._owed > 0

    def hear(self, now: float, at: complex, beacons: Sequence[Packet]) -> list[Body]:
        """Take in `beacons`, and return the bodies that matter to a robot `at` this point."""
        for packet in beacons:
            if len(packet.beacons) == 1:
                self._note(now, packet)
        clearance, near = self._clearance, []
        for body in list(self._bodies.values()):
            distance = abs(body.at - at)
            if not self._age(now, body, at):
                del self._bodies[body.robot]
                if body.reported or body.stance in (Stance.IDLE, Stance.PARKED):
                    self._doubtful[body.robot] = body.at
            elif distance - body.drift < clearance.look + clearance.clear or body.right:
                near.append(body)
        return near

    def lost(self) -> list[Body]:
        """Return the bodies that will not move, however far off they are."""
        return [body for body in self._bodies.values() if body.lost]

    def doubtful(self, at: complex) -> list[complex]:
        """Return the places near `at` where a dead robot may stand, unless it has driven off."""
        reach = self._clearance.look + self._clearance.clear
        return [place for place in self._doubtful.values() if abs(place - at) < reach]

    def keep_clear_of_doubtful(self, now: float, at: complex, target: complex) -> None:
        """Take a doubtful body that covers `target` for lost, if it is in range and still silent.

        No route can avoid that place, so the choice is between a collision and an unserved target.
        """
        in_range = min(self._settings.r_comm, self._clearance.look)
        for robot, place in list(self._doubtful.items()):
            if abs(place - target) < self._clearance.keep and abs(place - at) < in_range:
                if self._may_be_hidden(at, place, moving=False):
                    continue
                del self._doubtful[robot]
                self._bodies[robot] = Body(
                    robot, place, place, 0.0, Stance.RESTING, None, 0, now, lost=True
                )

    def ask(self, now: float, wants_to_move: bool) -> None:
        """Make a robot that sets off wait for its neighbours' beacons, longest the first time."""
        if not wants_to_move:
            if math.isfinite(self._asking_since):
                self._owed = self._clearance.repeats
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
        wanted = self._owed or math.isfinite(self._asking_since)
        if not wanted or now < self._sent_at + self._settings.tick / 2:
            return []
        self._owed, self._sent_at = max(self._owed - 1, 0), now
        self._sequence += 1
        self._promises.append((now + self._clearance.notice, pace))
        (at, aim), (ticket, holder, depth) = lane, right or (0, 0, 0)
        lost = [body for body in self._bodies.values() if body.lost and not body.reported]
        lost = sorted(lost, key=lambda body: abs(body.at - at))[:_MOST_REPORTED]
        return [
            Packet(
                BEACON,
                sequence=self._sequence,
                rank=ticket,
                group=holder,
                stage=depth,
                beacons=(Beacon(at.real, at.imag, aim.real, aim.imag, pace, int(stance)),),
                robots=tuple(RobotAt(body.robot, body.at.real, body.at.imag) for body in lost),
            )
        ]

    def _note(self, now: float, packet: Packet) -> None:
        x, y, aim_x, aim_y, pace, stance = packet.beacons[0]
        if stance > Stance.PARKED:
            self._owed = max(self._owed, 1)
        # An old beacon came late, unless it is later than any can be: then its robot restarted.
        known = self._bodies.get(packet.sender)
        old = known is not None and not known.lost and packet.sequence <= known.sequence
        if known and old and now - known.heard_at <= self._clearance.notice:
            return
        right = Right(packet.rank, packet.group, packet.stage) if packet.rank else None
        at, aim = complex(x, y), complex(aim_x, aim_y)
        pace = min(abs(pace), self._settings.speed)
        body = Body(packet.sender, at, aim, pace, stance, right, packet.sequence, now)
        body.lost = stance == Stance.STUCK
        self._bodies[packet.sender] = body
        self._doubtful.pop(packet.sender, None)
        for other in [b for b in self._bodies.values() if b.lost and b is not body]:
            if abs(other.at - at) + other.drift < 2 * self._settings.radius:
                del self._bodies[other.robot]  # a live body stands there, so that one has gone
        for robot, place in list(self._doubtful.items()):
            if abs(place - at) < 2 * self._settings.radius:
                del self._doubtful[robot]
        for row in packet.robots:
            self._note_lost(now, row.robot, complex(row.x, row.y))

    def _note_lost(self, now: float, robot: int, at: complex) -> None:
        """Take a neighbour's word that `robot` is lost, unless this one has heard it itself."""
        known = self._bodies.get(robot)
        if robot != self._robot and (known is None or known.reported):
            drift = self._settings.speed * self._clearance.notice
            self._bodies[robot] = Body(
                robot, at, at, 0.0, Stance.RESTING, None, 0, now, 0.0, drift, True, reported=True
            )

    def _age(self, now: float, body: Body, at: complex) -> bool:
        """Work out the body's drift, or that it is lost. Return False if it may have left."""
        settings, clearance = self._settings, self._clearance
        silence = now - body.heard_at
        if body.lost:
            return not body.reported or silence <= clearance.patience
        due = clearance.repeats * settings.tick + settings.hop  # by when some beacon gets through
        if body.quiet or silence <= due:
            body.farthest = max(body.farthest, abs(body.at - at))
        if silence > settings.hop and self._may_be_hidden(at, body.at, not body.quiet):
            body.farthest = math.inf
        if silence > clearance.patience:
            if body.farthest + self._reach(body, due) > settings.r_comm:
                return False
            body.aim, body.right = body.at, None
            if not body.quiet or now - self._asking_since > clearance.patience:
                body.lost, body.stance = True, Stance.RESTING
                body.drift = body.pace * clearance.notice
                return True
        body.drift = self._reach(body, min(silence, clearance.patience) + settings.hop)
        return True

    def _may_be_hidden(self, at: complex, other: complex, moving: bool) -> bool:
        return self._corners is not None and self._corners.may_hide(at, other, moving)

    def _reach(self, body: Body, age: float) -> float:
        """Return how far `body` can have driven `age` seconds after it sent its beacon."""
        unpromised = max(age - self._clearance.notice, 0.0)
        return body.pace * (age - unpromised) + self._settings.speed * unpromised
