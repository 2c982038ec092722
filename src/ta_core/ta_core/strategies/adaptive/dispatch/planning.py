"""What a leader gives to the planner of either task."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from ta_core.model.geometry import Point


class Worker(NamedTuple):
    """A member of the group, as its leader believes it to be now."""

    position: Point
    route: list[int]  # open targets only
    given_up: frozenset[int]


class GroupPlanner(Protocol):
    @property
    def is_busy(self) -> bool:
        """Whether `plan` has begun work that it must go on with at the next tick."""

    def plan(self, now: float, workers: Mapping[int, Worker]) -> dict[int, list[int]] | None:
        """Do a bounded amount of work. Return new routes by robot, if that has led to some."""
