"""One robot of `adaptive` when targets are visited, appear or vanish.

It drives the route that its leader gave it, and reports where it is (`group.py`). While it leads,
it also plans for its group (`leader.py`): routes for `visit`, and a matching for `occupy`. A robot
that hears nobody is a group of one. Nothing but the targets is passed from one leader to the next,
so the death of a leader costs one timeout.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import Claim, TargetAt
from ta_core.robot.brain import Senses, Swap
from ta_core.strategies.adaptive.dispatch.group import Group, MemberReport, Route
from ta_core.strategies.adaptive.dispatch.leader import GAVE_UP, GroupLeader
from ta_core.strategies.adaptive.dispatch.match_planner import MatchPlanner
from ta_core.strategies.adaptive.dispatch.outsiders import Outsiders
from ta_core.strategies.adaptive.dispatch.planning import GroupPlanner
from ta_core.strategies.adaptive.dispatch.route_planner import RoutePlanner
from ta_core.strategies.changing.brain import ChangingBrain
from ta_core.strategies.claims import ClaimState

_OWN_CHANGE = 16  # added to the route's version, which outranks the routes that are on their way
_LONGEST_WAIT = 5  # periods, for a new group to stop growing


class Dispatcher(ChangingBrain):
    def __init__(self, robot: int, mission: Mission) -> None:
        super().__init__(robot, mission)
        self._group = Group(robot, mission, self.period, self.timeout, self.send)
        self._outsiders = Outsiders(mission, self.timeout)
        self._leader: GroupLeader | None = None
        self._leads_since = math.inf
        self._had_route_at = math.nan
        self._version = 0  # of `route`
        self._gave_up: int | None = None  # the target, until a route answers that

    def on_own_change(self, swap: Swap | None) -> None:
        self._version += _OWN_CHANGE
        self._gave_up = None if swap or self.stuck else next(reversed(self.given_up))

    def may_search(self) -> bool:
        """To save distance, first let those with routes find what they can on their way."""
        mission = self.mission
        if not (self.visiting and mission.power <= 1 and self.table.open):
            return True
        return self.now >= self._had_route_at + mission.travel_time(mission.floor.diameter)

    def choose(self, senses: Senses, vanished: Sequence[Point]) -> None:
        group = self._group
        for place in vanished if self.visiting else ():
            self._outsiders.note_vanished(self.now, place)
        if route := group.hear(senses.packets, self.now):
            self._accept(route)
        if self.route or math.isnan(self._had_route_at):
            self._had_route_at = self.now
        if not group.leads:
            self._leader, self._leads_since = None, math.inf
        elif self._leader or self._group_has_formed():
            self._lead()
        self.due(group.speak(self.now, None if self.stuck else self._report()))

    def _group_has_formed(self) -> bool:
        group, hop = self._group, self.mission.hop
        self._leads_since = min(self._leads_since, self.now)
        quiet = max(self.period, 8 * hop) * (2 if self.mission.loss else 1)
        formed_at = max(group.grew_at, self._leads_since) + quiet
        whole = len(group.members) + 1 == self.mission.robot_count
        return whole or self.due(min(formed_at, self._leads_since + _LONGEST_WAIT * quiet))

    def _lead(self) -> None:
        self._leader = self._leader or GroupLeader(
            self.mission, self.table, self._planner(), self.period
        )
        members = dict(self._group.members)
        if not self.stuck:
            members[self.robot] = MemberReport(self._report(), self.now)
        if self.visiting:
            for robot, other in self.neighbours.items():
                if not other.stuck:
                    self._outsiders.note_heard(robot, other.heard_at, other.position)
            for robot, (report, heard_at) in members.items():
                self._outsiders.note_heard(robot, heard_at, (report.from_x, report.from_y))
        routes = self._leader.step(self.now, members)
        if own := routes.pop(self.robot, None):
            self._accept(own)
        self._group.send_routes(routes)
        self.due(self._leader.wake_at)

    def _planner(self) -> GroupPlanner:
        if self.visiting:
            return RoutePlanner(self.mission, self.table, self._outsiders)
        return MatchPlanner(self.mission, self.table, self.occupancy)

    def _accept(self, route: Route) -> None:
        if not self._version < route.version < 2**30 or self.stuck:
            return
        table = self.table
        table.hear_of(TargetAt(*order[1:]) for order in route.stops)
        stops = [order.target for order in route.stops]
        table.check_places(self.position, stops)
        if self.visiting and self.target in table.open and self.at(table.open[self.target]):
            stops.insert(0, self.target)  # it finishes the visit that it has begun
        self.route = [target for target in dict.fromkeys(stops) if target in table.open]
        self._version, self._gave_up = route.version, None

    def _report(self) -> Claim:
        goal = self.table.open.get(self.target) or self.position
        state: int = ClaimState.DRIVING if self.route else ClaimState.IDLE
        target = self.target
        if self._gave_up is not None:
            state, target = GAVE_UP, self._gave_up
        return Claim(self.robot, self._version, int(state), target, *goal, *self.position, 0.0)
