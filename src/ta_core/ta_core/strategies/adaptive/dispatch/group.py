"""Keeps each connected group in a tree under its highest id, which leads it.

The leader begins a round once a period. Each robot passes a new round on, and takes the robot that
it first heard it from as its parent. The same packet carries the reports of its subtree up. Routes
come down the way that reports went up. Nothing is acknowledged: all is repeated, and what is not
repeated for a timeout is forgotten.

    state      event                                     next
    leads      a round of a higher id is heard           follows
    follows    a new round, or one of a still higher id  follows
    follows    no new round for the timeout              leads
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ta_core.model.mission import Mission
from ta_core.model.packets import MAX_ROWS, Claim, Order, Packet, Word
from ta_core.strategies.claims import plausible_area
from ta_core.strategies.multipart import split

# In both, `rank` is the leader.
ROUND = "round"  # `stage` is the round, `group` the sender's parent, and `claims` are reports
ROUTES = "routes"  # `words` give robots and versions, `orders` the stops; `sequence` counts packets
_REMEMBERED = 256  # packets of routes, so that each is passed on once


class MemberReport(NamedTuple):
    """A robot's latest report. Its `version` is that of its route, and `since` the round."""

    report: Claim
    heard_at: float


class Route(NamedTuple):
    version: int
    stops: Sequence[Order]


class Group:
    """Call `hear` and then `speak` at each step."""

    def __init__(
        self,
        robot: int,
        mission: Mission,
        period: float,
        timeout: float,
        send: Callable[[Packet], None],
    ) -> None:
        self._robot, self._mission, self._send = robot, mission, send
        self._period, self._timeout = period, timeout
        self._area = plausible_area(mission.arena)
        self._lost_leaders: dict[int, tuple[int, float]] = {}  # the last round, and until when
        self._own_round = self._routes_sent = 0
        self._last_report: object = None
        self._follow(robot, -math.inf)

    @property
    def leads(self) -> bool:
        return self.leader == self._robot

    def _follow(self, leader: int, now: float) -> None:
        self.leader = self._parent = leader
        self.members: dict[int, MemberReport] = {}  # its subtree, without itself
        self.grew_at = now  # when the group last gained a member, or this leader
        self._round, self._round_at = self._own_round if self.leads else -1, -math.inf
        self._reported_in: dict[int, float] = {}  # by robot, the round of its latest report
        self._passed_on: dict[int, None] = {}
        self._has_news = True

    def hear(self, packets: Sequence[Packet], now: float) -> Route | None:
        """Take in a step's packets. Return the newest route that they bring for this robot."""
        if not self.leads and now > self._round_at + self._timeout:
            self._lost_leaders[self.leader] = self._round, now + 4 * self._timeout
            self._follow(self._robot, now)
        route, round_before, parent_before = None, (self.leader, self._round), self._parent
        for packet in packets:
            if packet.kind == ROUND:
                self._hear_round(packet, now)
                is_new = round_before != (packet.rank, packet.stage) == (self.leader, self._round)
                if is_new and packet.sender == parent_before:
                    self._parent = parent_before  # as good as any other
            elif packet.kind == ROUTES and packet.rank == self.leader != self._robot:
                route = self._hear_routes(packet) or route
        return route

    def _hear_round(self, packet: Packet, now: float) -> None:
        leader, number = packet.rank, packet.stage
        if not (self.leader <= leader < self._mission.robot_count and 0 <= number < 2**40):
            return
        if leader > self.leader:
            last, until = self._lost_leaders.get(leader, (-1, now))
            if number <= last and now < until:
                return  # from a robot that has yet to notice the same loss
            self._follow(leader, now)
        if number > self._round:  # a leader hears that only after a restart
            self._round, self._round_at, self._has_news = number, now, True
            self._parent = self._robot if self.leads else packet.sender
        if packet.group == self._robot:
            for report in packet.claims:
                self._take_report(report, now)

    def _take_report(self, report: Claim, now: float) -> None:
        robot, last = report.robot, self._reported_in.get(report.robot, -1)
        old = self.members.get(robot)
        if robot == self._robot or report.since < last or (report.since == last and not old):
            return
        if not (self._area.contains(report[6:8]) and self._area.contains(report[4:6])):
            return
        if report.since > self._round or not 0 <= report.version < 2**30:
            return
        if old and report.since == last and report == old.report:
            return
        self.members[robot], self._reported_in[robot] = MemberReport(report, now), report.since
        if not old:
            self.grew_at = now
        self._has_news |= not self.leads and (not old or old.report[1:3] != report[1:3])

    def _hear_routes(self, packet: Packet) -> Route | None:
        if packet.sequence in self._passed_on:
            return None
        versions = dict(packet.words)
        if below := versions.keys() & self.members.keys():
            words = tuple(word for word in packet.words if word.place in below)
            orders = tuple(order for order in packet.orders if order.robot in below)
            self._send(packet._replace(words=words, orders=orders))
        if below or self._robot in versions:
            self._passed_on[packet.sequence] = None
            if len(self._passed_on) > _REMEMBERED:
                del self._passed_on[next(iter(self._passed_on))]
        if self._robot not in versions:
            return None
        return Route(versions[self._robot], [o for o in packet.orders if o.robot == self._robot])

    def speak(self, now: float, report: Claim | None) -> float:
        """Broadcast if there is cause, and return when to step next. `report` is this robot's."""
        tick = self._mission.tick
        if self.leads and now + tick / 2 >= self._round_at + self._period:
            self._own_round = self._round = self._round + 1
            self._round_at, self._has_news = now, True
        if not self.leads and (summary := report and report[1:3]) != self._last_report:
            self._last_report, self._has_news = summary, True
        if self._has_news:
            self._has_news, oldest = False, now - self._timeout
            self.members = {r: m for r, m in self.members.items() if m.heard_at >= oldest}
            reports = [member.report for member in self.members.values()]
            reports += [report._replace(since=float(self._round))] if report else []
            header = Packet(ROUND, rank=self.leader, stage=self._round, group=self._parent)
            for part in split(header._replace(claims=() if self.leads else tuple(reports))):
                self._send(part)
        return self._round_at + (self._period if self.leads else self._timeout + tick)

    def send_routes(self, routes: Mapping[int, Route]) -> None:
        """Send these members their routes. A packet holds whole routes, so it stands alone."""
        for words, orders in _pages(routes):
            self._routes_sent += 1
            sequence = self._round << 16 | self._routes_sent & 0xFFFF
            self._send(
                Packet(ROUTES, sequence=sequence, rank=self._robot, words=words, orders=orders)
            )


def _pages(routes: Mapping[int, Route]) -> Iterator[tuple[tuple[Word, ...], tuple[Order, ...]]]:
    words: list[Word] = []
    orders: list[Order] = []
    for robot, (version, stops) in routes.items():
        if len(words) + len(orders) + 1 + len(stops) > MAX_ROWS:
            yield tuple(words), tuple(orders)
            words, orders = [], []
        words.append(Word(robot, version))
        orders += stops
    if words:
        yield tuple(words), tuple(orders)
