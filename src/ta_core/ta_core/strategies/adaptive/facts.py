"""The rows that robots pass on, and how they are cut into packets of bounded size."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from ta_core.model.geometry import Box, Point
from ta_core.model.mission import Settings
from ta_core.model.packets import MAX_ROWS, NO_TARGET, Claim, Packet, Sighting, TargetAt, Word

WORD_BITS = 31
WORD_MASK = (1 << WORD_BITS) - 1
_MAX_VERSION = 2**30  # leaves room to outrank it in 32 bits
_MAX_TIME = 1e12
# A version is a count, then 8 bits that tell apart two claims that a restart gave one count, and
# then 5 bits that let others overrule that one claim but nothing that its robot says later.
_RIDERS = 32
_VERSION_STEP = 256 * _RIDERS


class State(IntEnum):
    IDLE = 0  # stands still, with no goal
    DRIVING = 1
    PARKED = 2  # on its target, for good
    LOST = 3  # said of a parked robot by a neighbour that no longer hears it


class Facts(NamedTuple):
    claims: Sequence[Claim] = ()
    sightings: Sequence[Sighting] = ()
    words: Sequence[Word] = ()

    @classmethod
    def of(cls, packets: Sequence[Packet]) -> Facts:
        return cls(
            [row for packet in packets for row in packet.claims],
            [row for packet in packets for row in packet.sightings],
            [row for packet in packets for row in packet.words],
        )

    def pages(self, envelope: Packet) -> list[Packet]:
        """Return the rows in as few copies of `envelope` as will hold them, and at least one."""
        claims, sightings, words = self
        ends = len(claims), len(claims) + len(sightings)
        starts = range(0, max(ends[1] + len(words), 1), MAX_ROWS)
        return [
            envelope._replace(
                part=part,
                parts=len(starts),
                claims=tuple(claims[_page(start)]),
                sightings=tuple(sightings[_page(start - ends[0])]),
                words=tuple(words[_page(start - ends[1])]),
            )
            for part, start in enumerate(starts)
        ]


def new_claim(
    robot: int,
    last: Claim | None,
    state: State,
    target: int,
    way: tuple[Point, Point],
    since: float,
) -> Claim:
    """Return a claim that outranks `last`. `way` is from where the robot is to its goal."""
    position, goal = way
    salt = _checksum(state, *goal, *position) % 256 * _RIDERS
    version = ((last.version if last else 0) // _VERSION_STEP + 1) * _VERSION_STEP + salt
    return Claim(robot, version, int(state), target, *goal, *position, since)


def on_my_clock(packet: Packet, now: float, settings: Settings) -> Sequence[Claim]:
    """Return a packet's claims with their times translated from the sender's clock."""
    offset = now - packet.time - settings.tick - settings.delay / 2
    if abs(offset) <= settings.hop:  # as far as a packet can tell, the two clocks agree
        return packet.claims
    return [Claim(*row[:-1], row.since + offset) for row in packet.claims]


def lost_claim(claim: Claim) -> Claim:
    return claim._replace(version=claim.version | _RIDERS - 1, state=State.LOST.value)


def proposal(claim: Claim, proposer: int, instead: Claim) -> Claim:
    """Return `instead`, numbered to overrule `claim` but no `lost_claim`."""
    return instead._replace(version=claim.version // _RIDERS * _RIDERS + 1 + proposer % 30)


def sighting(target: TargetAt) -> Sighting:
    return Sighting(_checksum(target.x, target.y, target.target), *target)


def surroundings(arena: Box) -> Box:
    """Return the box outside which a position can only be a mistake."""
    return arena.inset(-arena.side)


def is_plausible(claim: Claim, room: Box) -> bool:
    _, version, _, _, x, y, from_x, from_y, since = claim
    left, bottom, right, top = room
    return (
        0 < version <= _MAX_VERSION
        and left <= x <= right
        and left <= from_x <= right
        and bottom <= y <= top
        and bottom <= from_y <= top
        and abs(since) < _MAX_TIME
    )


def is_target(row: Sighting, room: Box) -> bool:
    return row.target != NO_TARGET and room.contains((row.x, row.y))


def _checksum(*numbers: float) -> int:
    return zlib.crc32(struct.pack(f"<{len(numbers)}d", *numbers)) & WORD_MASK


def _page(start: int) -> slice:
    return slice(max(start, 0), max(start + MAX_ROWS, 0))
