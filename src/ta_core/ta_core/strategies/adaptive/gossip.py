"""Keeps a robot's knowledge level with its neighbours', by sending differences.

A hello carries the sender's own claim, the rows that are new to it, and a digest of the rest. So
news floods a group once. Digests that still differ reveal a newcomer or a lost packet, and then
the two robots compare checksums and swap the buckets that differ. A robot that drives says hello
often. One at rest does so ever less often, down to a slow heartbeat, but answers at once anyone
who claims the target that it is parked on.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ta_core.model.mission import Mission
from ta_core.model.packets import Packet
from ta_core.strategies.adaptive.facts import State, on_my_clock
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.timing import timing

HELLO = "hello"  # `rank` is the digest, and `stage` is 1 if the sender is on its way
COMPARE = "compare"  # `words` are checksums, and `stage` is 1 if the sender wants mine
ROWS = "rows"
KINDS = frozenset((HELLO, COMPARE, ROWS))

_GAP = 4  # ticks between two broadcasts of news, at least; a large fleet sends larger batches
_STARVED = 16  # patiences after which a robot compares even amid news
_HEARTBEAT = 8  # patiences between the hellos of a robot at rest
_WATCHED_HEARTBEAT = 2  # the same when there are spares, which could replace it


@dataclass
class _Neighbour:
    heard_at: float
    level: bool = False  # whether the two have been level since they met
    compared_at: float = -math.inf


class Gossip:
    def __init__(
        self, robot: int, mission: Mission, knowledge: Knowledge, send: Callable[[Packet], None]
    ) -> None:
        self.uneven_at = -math.inf  # when a newcomer last turned out to know something else
        self._robot, self._knowledge, self._send = robot, knowledge, send
        self._mission = mission
        self._gap = mission.tick * max(_GAP, math.sqrt(mission.robot_count) / 3)
        self._timing = pace = timing(mission)
        spares = mission.robot_count > mission.target_count
        self.heartbeat = pace.patience * (_WATCHED_HEARTBEAT if spares else _HEARTBEAT)
        # Under loss a difference is more often real, and in a small fleet comparing is cheap.
        self._reluctance = pace.patience * (
            min(mission.robot_count / 2000, 1) if mission.loss else 1
        )
        self._backoff = 2.0 if mission.loss else 8.0
        self._neighbours: dict[int, _Neighbour] = {}
        self._spoke_at = self._told_at = self._compared_at = -math.inf
        self._pause = 0.0  # from the last hello to the next, at rest

    def know(self, neighbours: Iterable[int], now: float) -> None:
        """Take these neighbours to have the same knowledge."""
        self._compared_at = now
        self._neighbours = {robot: _Neighbour(now, level=True) for robot in neighbours}

    def heard_at(self, robot: int) -> float:
        return self._neighbours[robot].heard_at if robot in self._neighbours else -math.inf

    def hear(self, packets: Iterable[Packet], now: float) -> None:
        knowledge = self._knowledge
        packets = [packet for packet in packets if packet.kind in KINDS]
        in_flux = knowledge.has_news or now - self._told_at <= self._timing.round_trip
        for packet in packets:
            knowledge.merge_claims(on_my_clock(packet, now, self._mission))
            if knowledge.ground and packet.kind != COMPARE:
                knowledge.merge_sightings(packet.sightings)
                knowledge.merge_words(packet.words)
        digest, own = knowledge.digest, knowledge.claims[self._robot]
        for packet in packets:
            neighbour = self._neighbours.get(packet.sender)
            if neighbour is None:
                neighbour = self._neighbours[packet.sender] = _Neighbour(now)
            if packet.kind == HELLO:
                theirs = knowledge.claims.get(packet.sender)
                if theirs and theirs.target == own.target and own.state == State.PARKED:
                    self._send(Packet(ROWS, packet.sender, time=now, claims=(own,)))
                if packet.stage and now - neighbour.heard_at > self._timing.patience:
                    neighbour.level = False
                if packet.rank == digest:
                    neighbour.level = True
                else:
                    self._differ(packet.sender, neighbour, now, in_flux)
            elif packet.kind == COMPARE:
                self._compare(packet, neighbour, now)
            neighbour.heard_at = now

    def _differ(self, robot: int, neighbour: _Neighbour, now: float, in_flux: bool) -> None:
        """Compare, but only now and then while news that is on its way may be all that differs."""
        pace = self._timing
        if not neighbour.level:
            self.uneven_at = now
        in_flux |= neighbour.level and self._knowledge.has_news
        wait = self._reluctance * (_STARVED if neighbour.level else 1)
        if in_flux and now - self._compared_at < wait:
            return
        if now - neighbour.compared_at > 1.25 * pace.round_trip:
            self._send_checksums(robot, neighbour, now, ask=True)

    def _compare(self, packet: Packet, neighbour: _Neighbour, now: float) -> None:
        facts = self._knowledge.differences(packet.words)
        if any(facts):
            for page in facts.pages(Packet(ROWS, packet.sender, time=now)):
                self._send(page)
        if any(facts) or packet.words != self._knowledge.checksums():
            if not neighbour.level:
                self.uneven_at = now
            if packet.stage and now - neighbour.compared_at > self._timing.round_trip / 2:
                self._send_checksums(packet.sender, neighbour, now, ask=False)
        neighbour.level |= not self._mission.loss  # if the rows cannot go missing

    def _send_checksums(self, robot: int, neighbour: _Neighbour, now: float, ask: bool) -> None:
        neighbour.compared_at = self._compared_at = now
        own = self._knowledge.claims[self._robot]
        checksums = self._knowledge.checksums()
        self._send(Packet(COMPARE, robot, stage=int(ask), time=now, claims=(own,), words=checksums))

    def speak(self, now: float, on_the_way: bool) -> float:
        """Say hello if it is time, and return when it next is."""
        pace, knowledge = self._timing, self._knowledge
        if now + pace.tick / 2 >= self._next_hello(on_the_way):
            if knowledge.has_news:
                self._told_at, self._pause = now, pace.round_trip
            self._pause = min(max(self._pause, self._gap) * self._backoff, self.heartbeat)
            self._spoke_at = now
            envelope = Packet(HELLO, rank=knowledge.digest, stage=int(on_the_way), time=now)
            for page in knowledge.take_news(always=self._robot).pages(envelope):
                self._send(page)
        return self._next_hello(on_the_way)

    def _next_hello(self, on_the_way: bool) -> float:
        pause = self._timing.beacon if on_the_way else self._pause
        if self._knowledge.has_news:
            pause = min(pause, self._gap)
        return self._spoke_at + pause
