"""The base of every strategy for targets that are visited, appear or vanish.

It keeps the robot's knowledge up to date, passes it on, and drives the `route` that a subclass
chooses. What the robot does follows from these alone, in this order:

    it is stuck                      stands, and holds no target
    `route` has a target             drives to the first, and rests there until that vanishes
    a target is unaccounted for      searches
    otherwise                        waits as a spare
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, Claim, Order, Packet, RobotAt, TargetAt
from ta_core.model.retries import LEAST_LOSS, attempts
from ta_core.robot.brain import Brain, Errand, Hold, Intent, Role, Senses, Swap
from ta_core.strategies.changing.occupancy import TargetClaims
from ta_core.strategies.changing.search import SEEN, RepeatedSearch
from ta_core.strategies.changing.target_table import TargetTable
from ta_core.strategies.claims import ClaimState, checksum
from ta_core.strategies.update_log import ANSWER, ASK, UpdateLog

# The log's news. `robots` is where the sender is, `orders` its goal, `time` how far off that is.
# `rank` is 1 if it is stuck.
STATUS = "status"
_MISSED = 1e-3  # the chance that a neighbour is taken to have left when it has not
_NEWS_GAP = 2  # ticks
_PATIENCE = 10  # periods, beyond twice `dwell`, for which it rests on a target that does not vanish


class Neighbour(NamedTuple):
    """A robot's last status that was heard directly."""

    heard_at: float
    position: Point
    target: int
    goal: Point | None
    to_go: float
    stuck: bool


class Handover(NamedTuple):
    """What a robot knew under a fixed list of targets, when it first noticed a change."""

    sensed: Sequence[TargetAt] = ()
    heard_of: Sequence[TargetAt] = ()
    claims: Sequence[Claim] = ()
    target: int = NO_TARGET


class ChangingBrain(Brain):
    """A subclass implements `choose`."""

    follows_changes = True

    def __init__(self, robot: int, mission: Mission) -> None:
        super().__init__(robot, mission)
        reach = min(mission.r_comm, mission.r_sense, mission.floor.box.side / 4)
        self.period = max(reach / (4 * mission.speed), 2 * mission.hop)  # between two statuses
        self.timeout = (attempts(max(mission.loss, LEAST_LOSS), _MISSED) + 1.5) * self.period
        self.visiting = mission.task == "visit"
        self.route: list[int] = []
        self.neighbours: dict[int, Neighbour] = {}  # with those that have left since
        self.given_up: dict[int, float] = {}  # out of reach until when; the latest is last
        self.stuck = False
        self._log = UpdateLog(round_trip=2 * mission.hop)
        self.table = TargetTable(mission, self._log)
        self.occupancy = TargetClaims(robot, mission, self._log)  # stays empty under `visit`
        self._search = RepeatedSearch(mission, self.table)
        self._resting = NO_TARGET, math.inf  # on which target, and since when
        self._status_at = self._period_ends_at = -math.inf
        self._announced = NO_TARGET

    @abstractmethod
    def choose(self, senses: Senses, vanished: Sequence[Point]) -> None:
        """Update `route`, with open targets. `vanished` are the places that were sensed empty."""

    def on_own_change(self, swap: Swap | None) -> None:
        """React to a change of `route` by a swap, or by a target that was given up."""

    def may_search(self) -> bool:
        """Return whether to search now if a target is unaccounted for. `route` is empty."""
        return True

    def take_over(self, handover: Handover) -> None:
        """Start from what the robot knew before."""
        self.table.sense(Senses(0.0, self.position, handover.sensed))
        self.table.hear_of(handover.heard_of)
        self.occupancy.merge(handover.claims)
        self.route = [handover.target]

    @property
    def target(self) -> int:
        """The first of `route`, or `NO_TARGET`."""
        return self.route[0] if self.route else NO_TARGET

    def free_targets(self) -> list[int]:
        """Return the open targets, without those that it gave up or that others are parked on."""
        barred = self.occupancy.targets(ClaimState.PARKED, [self.robot]) | self.given_up.keys()
        if self.route and self.at(self.table.open[self.target]):
            barred.discard(self.target)  # if another robot is here too, they hear each other
        return [target for target in self.table.open if target not in barred]

    def errand(self) -> Errand | None:
        if self.route:
            return Errand(self.target, self.table.open[self.target])
        return Errand(NO_TARGET, self.intent.goal)

    def think(self, senses: Senses) -> None:
        table, new_period = self.table, self.due(self._period_ends_at)
        if not self._log.boot:
            self._log.boot = 1 + checksum(self.now, *self.position)
        vanished = table.sense(senses)
        for packet in senses.packets:
            self._hear(packet)
        if senses.swap:
            self._swap(senses.swap)
        table.check_places(self.position, None if new_period else self.route)
        self.route = [target for target in self.route if target in table.open]
        self._give_up_if_held(senses)
        if new_period:
            self._period_ends_at = self.after(self.period)
            self.given_up = {t: until for t, until in self.given_up.items() if until > self.now}
            self.occupancy.report_silent(self.now, self.position, self._heard_at, 2 * self.timeout)
        self.choose(senses, vanished)
        self._search.update(self.position)
        self._act()
        self._speak(new_period)

    def _heard_at(self, robot: int) -> float:
        return self.neighbours[robot].heard_at if robot in self.neighbours else -math.inf

    def _hear(self, packet: Packet) -> None:
        if packet.kind == SEEN and self._log.has_received(packet):
            self._search.hear(packet)
        elif packet.kind in (STATUS, ASK, ANSWER):
            for reply in self._log.replies(packet, self.now):
                self.send(reply)
            self.table.hear(packet)
            self.occupancy.merge(packet.claims)
            if packet.robots:
                _, target, *goal = packet.orders[0] if packet.orders else (0, NO_TARGET)
                self.neighbours[packet.sender] = Neighbour(
                    self.now,
                    packet.robots[0][1:],
                    target,
                    _point(goal),
                    packet.time,
                    bool(packet.rank),
                )

    def _swap(self, swap: Swap) -> None:
        target, point, _ = swap.errand
        if partner := self.neighbours.get(swap.partner):
            self.neighbours[swap.partner] = partner._replace(target=self.target, to_go=0.0)
        if point:
            self.table.hear_of([TargetAt(target, *point)])
        self.route = [target] if target in self.table.open else []
        self._search.goal = point if target == NO_TARGET else None
        self.on_own_change(swap)

    def _give_up_if_held(self, senses: Senses) -> None:
        """Leave to others a target that obstacles cover, or that does not count its visit."""
        self.stuck, target, mission = senses.stuck, self.target, self.mission
        if not self.route:
            return
        point = self.table.open[target]
        there = self.at(point)
        if not there or self._resting[0] != target:
            self._resting = (target if there else NO_TARGET), self.now
        patience = 2 * mission.dwell + _PATIENCE * self.period
        ignored = self.visiting and there and self.due(self._resting[1] + patience)
        if ignored or (senses.blocked and self.intent.goal == point):
            self.given_up.pop(target, None)
            self.given_up[target] = self.now + 2 * mission.travel_time(mission.floor.diameter)
        elif not self.stuck or math.dist(self.position, point) <= mission.tolerance:
            self.stuck = False  # on its target, it need not move
            return
        self.route, self._resting = [], (NO_TARGET, self.now)
        self.on_own_change(None)

    def _act(self) -> None:
        state, goal = ClaimState.IDLE, None
        if self.stuck:
            self.intent = Intent(Role.WAITING, None, "cannot move", Hold.NEAR)
        elif self.route:
            goal, *later = map(self.table.open.__getitem__, self.route)
            there = self.at(goal)
            state = ClaimState.PARKED if there else ClaimState.DRIVING
            role, doing = (Role.ARRIVED, "is on") if there else (Role.DRIVING, "drives to")
            why = f"{doing} the target at ({goal[0]:.2f}, {goal[1]:.2f})"
            self.intent = Intent(role, goal, why, Hold.EXACT, tuple(later))
            self._search.goal = None
        elif place := self.may_search() and self._next_search_goal():
            self.intent = Intent(Role.EXPLORING, place, "looks for targets", Hold.NEAR)
        else:
            self.intent = Intent(Role.SPARE, None, "waits for a target", Hold.LOOSE)
        if not self.visiting:
            way = self.position, goal or self.position
            self.occupancy.claim(state, self.target, way, self.now)

    def _next_search_goal(self) -> Point | None:
        taken = [
            other.goal
            for robot, other in self.neighbours.items()
            if robot < self.robot and other.goal and other.heard_at > self.now - self.timeout
        ]
        goal = self._search.goal
        return self._search.next_goal(self.position, bool(goal and self.at(goal)), taken)

    def _speak(self, new_period: bool) -> None:
        news = self._log.has_news or self._announced != self.target
        if not (new_period or (news and self.due(self._status_at + _NEWS_GAP * self.mission.tick))):
            return
        self._status_at, self._announced, goal = self.now, self.target, self.intent.goal
        here = (RobotAt(self.robot, *self.position),)
        orders = (Order(self.robot, self.target, *goal),) if goal else ()
        to_go = min(self.distances([self.target])[0], 1e99) if self.route else 0.0
        for packet in self._log.news(STATUS):
            self.send(packet._replace(robots=here, orders=orders, time=to_go, rank=int(self.stuck)))
        if new_period:
            for packet in self._search.packets(self._log.header(SEEN)):
                self.send(packet)

    def distances(self, targets: Iterable[int]) -> list[float]:
        """Return how far the robot has to drive to each of these open targets."""
        here = np.array([self.position])
        return list(self.mission.floor.distances(here, self.table.points(targets))[0].tolist())

    def nearest(self, targets: Sequence[int], most: int) -> list[tuple[float, int]]:
        """Return the length of the path to each of the `most` nearest by air, shortest first."""
        gaps = np.hypot(*(self.table.points(targets) - self.position).T)
        chosen = [targets[index] for index in gaps.argsort(kind="stable")[:most].tolist()]
        pairs = zip(self.distances(chosen), chosen, strict=True)
        return sorted(pair for pair in pairs if math.isfinite(pair[0]))


def _point(numbers: Sequence[float]) -> Point | None:
    return (numbers[0], numbers[1]) if numbers else None
