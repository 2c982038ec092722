"""The planner of a robot in a large fleet, which knows only the claims near it."""

from __future__ import annotations

import numpy as np

from ta_core.model.geometry import Ids, Lengths, Points
from ta_core.model.packets import NO_TARGET
from ta_core.strategies.adaptive.fleet_estimate import FleetEstimate, Mask
from ta_core.strategies.adaptive.local_knowledge import LocalKnowledge
from ta_core.strategies.adaptive.planner import MAX_TEAM, Planner

_NEAREST_TARGETS = 4 * MAX_TEAM  # the unclaimed ones that a team chooses from
_PLANNED_PRICE = 2.0  # of the horizon: for a target that a robot beyond it was given


class LocalPlanner(Planner):
    """Takes the free targets and their prices from the bitmaps."""

    _knowledge: LocalKnowledge

    def _open_targets(self, fleet: FleetEstimate) -> tuple[Ids, Points]:
        """Return the free targets that are claimed, and the nearest of the others."""
        points, claimed = self._mission.known_points, self._claimed(fleet, fleet.driving)[:-1]
        taken = self._knowledge.taken.mask()
        others = ~(taken | claimed)
        others[list(self.out_of_reach - {NO_TARGET})] = False
        targets = np.flatnonzero(others)
        if len(targets) > _NEAREST_TARGETS and not self._mission.map:
            x, y = fleet.places[fleet.me]
            gaps = ((points[:, 0] - x) ** 2 + (points[:, 1] - y) ** 2)[targets]
            targets = targets[gaps.argpartition(_NEAREST_TARGETS)[:_NEAREST_TARGETS]]
        targets = np.union1d(targets, np.flatnonzero(claimed & ~taken))
        return targets, points[targets]

    def _price(self, fleet: FleetEstimate, others: Mask, targets: Ids, points: Points) -> Lengths:
        unheard = ~self._claimed(fleet, fleet.driving)[targets]
        planned = self._knowledge.taken.planned()[targets]
        return np.where(planned & unheard, _PLANNED_PRICE * self._knowledge.horizon, 0.0)
