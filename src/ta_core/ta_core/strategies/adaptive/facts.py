"""The rows that robots exchange, and the checks that a received row must pass."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ta_core.model.geometry import Box
from ta_core.model.packets import NO_TARGET, Claim, Packet, Sighting, TargetAt, Word
from ta_core.strategies.claims import checksum
from ta_core.strategies.multipart import split


class Facts(NamedTuple):
    """Robots' claims, sighted targets, and words of the coverage grid."""

    claims: Sequence[Claim] = ()
    sightings: Sequence[Sighting] = ()
    words: Sequence[Word] = ()

    def packets(self, header: Packet) -> list[Packet]:
        """Return the rows in as few copies of `header` as will hold them, and at least one."""
        claims, sightings, words = tuple(self.claims), tuple(self.sightings), tuple(self.words)
        return split(header._replace(claims=claims, sightings=sightings, words=words))


def new_sighting(target: TargetAt) -> Sighting:
    """Return the row that reports a target which this robot has sensed."""
    return Sighting(checksum(target.x, target.y, target.target), *target)


def is_plausible_sighting(row: Sighting, area: Box) -> bool:
    """Return whether `row` names a target that lies in `area`."""
    return row.target != NO_TARGET and area.contains((row.x, row.y))
