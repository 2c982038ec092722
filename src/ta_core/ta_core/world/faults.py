"""Faults that only tests inject. Loss, delay and crashes are scenario keys."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ta_core.model.scenario import Restart as Restart


class Partition(NamedTuple):
    """From `start` until `end`, nothing passes between `robots` and the rest."""

    start: float
    end: float
    robots: frozenset[int]


@dataclass(frozen=True, kw_only=True)
class Faults:
    """What goes wrong, in mission seconds. The default is nothing."""

    duplicates: float = 0.0  # the chance that a delivery happens twice
    partitions: tuple[Partition, ...] = ()
    clock_offsets: Mapping[int, float] = field(default_factory=dict)  # by robot
    late_starts: Mapping[int, float] = field(default_factory=dict)  # deaf and still until then
    restarts: tuple[Restart, ...] = ()
    heals_at: float | None = None  # from then on no packet is lost, late or repeated


NO_FAULTS = Faults()
