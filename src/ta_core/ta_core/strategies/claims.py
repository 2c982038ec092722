"""Makes claims, and decides which of two claims about one robot is the newer.

A version is a positive 31-bit integer. From the top it holds:

    18 bits  a count of the robot's claims, which wraps round and skips 0
     8 bits  a checksum of the claim, which separates two that a restart gave the same count
     5 bits  0 from the robot itself; others raise it to overrule this claim but no later one

Versions are compared by serial-number arithmetic, so a robot can change its claim without end. A
copy that has missed more than 2¹⁷ changes may pass for new. Its robot then overrules it, as it
does any claim in its name that is not its own.
"""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Sequence
from enum import IntEnum

from ta_core.model.geometry import Box, Point
from ta_core.model.mission import Settings
from ta_core.model.packets import Claim, Packet

_VERSIONS = 2**31
_HALF = _VERSIONS // 2
_OVERRIDES = 32
_COUNT_UNIT = 256 * _OVERRIDES
_MAX_COUNT = _VERSIONS // _COUNT_UNIT - 1


class ClaimState(IntEnum):
    """The values of `Claim.state`. `adaptive/gossip_states.py` has the transitions."""

    IDLE = 0  # stands still, with no goal
    DRIVING = 1
    PARKED = 2  # on its target
    LOST = 3  # said of a parked robot by a neighbour that no longer hears it


_MAX_TIME = 1e12
_STATES = frozenset(map(int, ClaimState))


def is_newer(version: int, than: int) -> bool:
    """Return whether `version` comes after `than`. Of two different versions, exactly one does."""
    ahead = version - than
    return 0 < ahead <= _HALF or ahead < -_HALF


def new_claim(
    robot: int,
    last: Claim | None,
    state: ClaimState,
    target: int,
    way: tuple[Point, Point],
    since: float,
) -> Claim:
    """Return a claim that is newer than `last`. `way` is the robot's position and its goal."""
    position, goal = way
    count = (last.version // _COUNT_UNIT if last else 0) % _MAX_COUNT + 1
    version = count * _COUNT_UNIT + checksum(state, *goal, *position) % 256 * _OVERRIDES
    return Claim(robot, version, int(state), target, *goal, *position, since)


def lost_claim(claim: Claim) -> Claim:
    """Return a report that `claim`'s robot is silent. It overrules `claim`, but no later one."""
    return claim._replace(version=claim.version | _OVERRIDES - 1, state=ClaimState.LOST.value)


def proposed_claim(claim: Claim, proposer: int, instead: Claim) -> Claim:
    """Return `instead`, with a version that overrules `claim` but not its `lost_claim`."""
    override = 1 + proposer % (_OVERRIDES - 2)
    return instead._replace(version=claim.version // _OVERRIDES * _OVERRIDES + override)


def claims_in_local_time(packet: Packet, now: float, settings: Settings) -> Sequence[Claim]:
    """Return a packet's claims, with their times converted from the sender's clock."""
    offset = now - packet.time - settings.tick - settings.delay / 2
    if abs(offset) <= settings.hop:  # as far as a packet can tell, the two clocks agree
        return packet.claims
    return [Claim(*row[:-1], row.since + offset) for row in packet.claims]


def checksum(*numbers: float) -> int:
    """Return the low 31 bits of the numbers' CRC-32."""
    return zlib.crc32(struct.pack(f"<{len(numbers)}d", *numbers)) % 2**31


def plausible_area(arena: Box) -> Box:
    """Return the box outside which a received position is taken to be an error."""
    return arena.inset(-arena.side)


def is_plausible_claim(claim: Claim, area: Box) -> bool:
    """Return whether the version, state and time are valid, and both positions lie in `area`."""
    _, version, state, _, x, y, from_x, from_y, since = claim
    left, bottom, right, top = area
    return (
        version > 0
        and state in _STATES
        and left <= x <= right
        and left <= from_x <= right
        and bottom <= y <= top
        and bottom <= from_y <= top
        and abs(since) < _MAX_TIME
    )


def is_surely_in_range(position: Point, target: Point, settings: Settings) -> bool:
    """Return whether a robot that is parked on `target` can be heard at `position`."""
    margin = settings.tolerance + 4 * settings.radius  # a parked body steps aside for others
    near = math.dist(position, target) < max(settings.r_comm - margin, settings.r_comm / 2)
    return near and (not settings.walls_block_radio or settings.floor.sees(position, target))
