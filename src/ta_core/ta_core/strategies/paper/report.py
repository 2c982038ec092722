"""Reports of robots' positions, and the assignments that are made from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ta_core.matching import solve
from ta_core.matching.by_length import pair_up
from ta_core.model.geometry import Cell, Grid, Ids, Point, Points
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, Order, RobotAt, TargetAt


class Region(NamedTuple):
    """One cell of one level's grid."""

    grid: Grid
    cell: Cell


class Targets(NamedTuple):
    """Targets, in order of id."""

    ids: Ids
    points: Points

    @classmethod
    def known(cls, mission: Mission, rows: Sequence[TargetAt]) -> Targets | None:
        """Return the mission's own list or else `rows`, provided that none is missing."""
        if mission.known_targets:
            return cls(np.arange(mission.target_count), mission.known_points)
        if len(rows) < mission.target_count:
            return None
        return cls.of(rows)

    @classmethod
    def of(cls, rows: Sequence[TargetAt]) -> Targets:
        table = np.array(sorted(rows)).reshape(-1, 3)
        return cls(table[:, 0].astype(np.int64), table[:, 1:])


class Report:
    """A set of robots: the positions of the unmatched ones, and the orders of the rest."""

    def __init__(self, robot: int, position: Point) -> None:
        self.unmatched = {robot: RobotAt(robot, *position)}
        self.orders: dict[int, Order] = {}
        self.targets: tuple[TargetAt, ...] = ()  # the sweeper's list, or on a map those sensed

    def __len__(self) -> int:
        return len(self.unmatched) + len(self.orders)

    def merge(self, robots: Sequence[RobotAt], orders: Sequence[Order] = ()) -> None:
        self.unmatched.update((row.robot, row) for row in robots if row.robot not in self.orders)
        for order in orders:
            self.orders[order.robot] = order
            self.unmatched.pop(order.robot, None)

    def add_targets(self, rows: Sequence[TargetAt]) -> None:
        if rows:
            self.targets = tuple({row.target: row for row in (*self.targets, *rows)}.values())

    def missing(self, mission: Mission) -> list[int]:
        return sorted(set(range(mission.robot_count)) - self.unmatched.keys() - self.orders.keys())

    def match_locally(self, targets: Targets, region: Region, mission: Mission) -> list[Order]:
        """Match as many as can be within `region`: lines 3 to 9 of the paper's Strategy 2.

        On a map, a pair whose path is longer than the region's diagonal is left to the next level.
        """
        inside = region.grid.inside(region.cell, targets.points)
        local = Targets(targets.ids[inside], targets.points[inside])
        longest = region.grid.bounds(region.cell).diagonal if mission.map else None
        return self._match(local, mission, mission.pick == "first", longest)

    def match_all(self, targets: Targets, mission: Mission) -> list[Order]:
        """Give every unmatched robot an order. Those that are left over stay where they are."""
        orders = self._match(targets, mission, first=False)
        return orders + [Order(robot, NO_TARGET, x, y) for robot, x, y in self.unmatched.values()]

    def recall(self) -> dict[int, Point]:
        """Unmatch each robot whose target another has too. Return where they were sent."""
        taken: set[int] = set()
        recalled = {}
        for robot, target, x, y in list(self.orders.values()):
            if target in taken:
                del self.orders[robot]
                self.unmatched[robot] = RobotAt(robot, x, y)
                recalled[robot] = x, y
            taken.add(target)
        return recalled

    def _match(
        self, targets: Targets, mission: Mission, first: bool, longest: float | None = None
    ) -> list[Order]:
        taken = {order.target for order in self.orders.values()}
        rows = zip(targets.ids.tolist(), targets.points.tolist(), strict=True)
        free = [(target, point) for target, point in rows if target not in taken]
        robots = sorted(self.unmatched.values())
        if first:
            robots, free = robots[: len(free)], free[: len(robots)]
        if not (robots and free):
            return []
        starts, goals = np.array([row[1:] for row in robots]), np.array([p for _, p in free])
        orders = [
            Order(robots[row].robot, free[column][0], *free[column][1])
            for row, column in _pairs(starts, goals, mission, longest)
        ]
        self.merge((), orders)
        return orders


def _pairs(
    starts: Points, goals: Points, mission: Mission, longest: float | None
) -> list[tuple[int, int]]:
    """Return the best pairs of an index into each, with no path over `longest` if it is given."""
    if longest is None:
        assignment = solve(starts, goals, mission.power, mission.floor).assignment
        return [(row, column) for row, column in enumerate(assignment) if column is not None]
    shares = mission.floor.distances(starts, goals) / longest
    rows, columns = pair_up(np.where(shares <= 1, shares, np.inf) ** mission.power)
    return list(zip(rows.tolist(), columns.tolist(), strict=True))
