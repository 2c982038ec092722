"""Reports of robots' positions, and the assignments that are made from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ta_core.matching import solve
from ta_core.model.geometry import Cell, Grid, Ids, Point, Points
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, Order, RobotAt, TargetAt


class Region(NamedTuple):
    """One cell of one level's grid."""

    grid: Grid
    cell: Cell


class Targets(NamedTuple):
    """Every target, in order of id."""

    ids: Ids
    points: Points

    @classmethod
    def known(cls, mission: Mission, rows: Sequence[TargetAt]) -> Targets | None:
        """Return the mission's own list or else `rows`, provided that none is missing."""
        if mission.known_targets:
            return cls(np.arange(mission.target_count), mission.known_points)
        if len(rows) < mission.target_count:
            return None
        table = np.array(sorted(rows))
        return cls(table[:, 0].astype(np.int64), table[:, 1:])


class Report:
    """A set of robots: the positions of the unmatched ones, and the orders of the rest."""

    def __init__(self, robot: int, position: Point) -> None:
        self.unmatched = {robot: RobotAt(robot, *position)}
        self.orders: dict[int, Order] = {}
        self.targets: tuple[TargetAt, ...] = ()  # the sweeper's list, if it is among them

    def __len__(self) -> int:
        return len(self.unmatched) + len(self.orders)

    def merge(self, robots: Sequence[RobotAt], orders: Sequence[Order] = ()) -> None:
        self.unmatched.update((row.robot, row) for row in robots if row.robot not in self.orders)
        for order in orders:
            self.orders[order.robot] = order
            self.unmatched.pop(order.robot, None)

    def missing(self, mission: Mission) -> list[int]:
        return sorted(set(range(mission.robot_count)) - self.unmatched.keys() - self.orders.keys())

    def match_locally(self, targets: Targets, region: Region, mission: Mission) -> list[Order]:
        """Match as many as can be within `region`: lines 3 to 9 of the paper's Strategy 2."""
        inside = region.grid.inside(region.cell, targets.points)
        local = Targets(targets.ids[inside], targets.points[inside])
        return self._match(local, mission.power, first=mission.pick == "first")

    def match_all(self, targets: Targets, mission: Mission) -> list[Order]:
        """Give every unmatched robot an order. Those that are left over stay where they are."""
        orders = self._match(targets, mission.power, first=False)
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

    def _match(self, targets: Targets, power: float, first: bool) -> list[Order]:
        taken = {order.target for order in self.orders.values()}
        rows = zip(targets.ids.tolist(), targets.points.tolist(), strict=True)
        free = [(target, point) for target, point in rows if target not in taken]
        robots = sorted(self.unmatched.values())
        if first:
            robots, free = robots[: len(free)], free[: len(robots)]
        if not (robots and free):
            return []
        matching = solve([row[1:] for row in robots], [point for _, point in free], power)
        orders = [
            Order(row.robot, free[index][0], *free[index][1])
            for row, index in zip(robots, matching.assignment, strict=True)
            if index is not None
        ]
        self.merge((), orders)
        return orders
