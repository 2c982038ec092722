"""Plans for `occupy`: the group's robots match again, from where they stand."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ta_core.matching.by_length import pair_up
from ta_core.model.mission import Mission
from ta_core.strategies.adaptive.dispatch.planning import Worker
from ta_core.strategies.adaptive.planner import SWAP_MARGIN
from ta_core.strategies.adaptive.prices import costs
from ta_core.strategies.changing.occupancy import TargetClaims
from ta_core.strategies.changing.target_table import TargetTable
from ta_core.strategies.claims import ClaimState


class MatchPlanner:
    """A target that an outsider is parked on is left alone. One that it drives to comes last."""

    is_busy = False

    def __init__(self, mission: Mission, table: TargetTable, occupancy: TargetClaims) -> None:
        self._mission, self._table, self._occupancy = mission, table, occupancy
        self._margin = mission.speed * mission.hop + SWAP_MARGIN * mission.radius
        self._planned_for: object = None

    def plan(self, now: float, workers: Mapping[int, Worker]) -> dict[int, list[int]] | None:
        mission, table = self._mission, self._table
        parked = self._occupancy.targets(ClaimState.PARKED, workers)
        approached = self._occupancy.targets(ClaimState.DRIVING, workers)
        held = {robot: (worker.route, worker.given_up) for robot, worker in workers.items()}
        if (
            inputs := (table.additions, table.removals, parked, approached),
            held,
        ) == self._planned_for:
            return None

        routes: dict[int, list[int]] = {robot: [] for robot in workers}
        standing = {
            worker.route[0]: robot
            for robot, worker in sorted(workers.items())
            if worker.route
            and math.dist(worker.position, table.open[worker.route[0]]) <= mission.tolerance
        }
        # Up to a power of 1, no chain of moves beats one robot's drive past those that stand.
        staying = standing if mission.power <= 1 else {}
        routes.update((robot, [target]) for target, robot in staying.items())
        robots = [robot for robot, route in routes.items() if not route]
        barred = (parked - standing.keys()) | staying.keys()
        targets = [target for target in table.open if target not in barred]
        if robots and targets:
            movers = [workers[robot] for robot in robots]
            holds = np.array([worker.route[:1] or [-1] for worker in movers]) == targets
            places = np.array([worker.position for worker in movers])
            lengths = mission.floor.distances(places, table.points(targets))
            contested = np.isin(targets, list(approached)) & ~holds.any(axis=0)
            lengths += self._margin * ~holds + 3 * mission.floor.diameter * contested
            for row, worker in enumerate(movers):
                if worker.given_up:
                    lengths[row, np.isin(targets, list(worker.given_up))] = math.inf
            for row, column in zip(*pair_up(costs(mission, lengths)), strict=True):
                routes[robots[row]] = [targets[column]]
        self._planned_for = inputs, {r: (routes[r], w.given_up) for r, w in workers.items()}
        return routes
