"""Keeps a robot's knowledge in sync with its neighbours', by sending differences.

A hello carries the sender's own claim, the rows that are new to it, and a digest of the rest. So
news floods a group once. Digests that still differ reveal a newcomer or a lost packet, and then
the two robots compare checksums and swap the buckets that differ. A robot that drives says hello
often. One at rest does so ever less often, down to a slow heartbeat, but answers at once anyone
who claims the target that it is parked on.

With the default tick and no delay, a hello goes every 4 ticks when driving, and at rest every 192,
or every 48 if there are spares.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ta_core.model.mission import Mission
from ta_core.model.packets import Packet
from ta_core.strategies.adaptive.facts import Facts
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.local_knowledge import is_local
from ta_core.strategies.adaptive.timing import timing
from ta_core.strategies.claims import ClaimState, claims_in_local_time

HELLO = "hello"  # `rank` is the digest, and `stage` is 1 if the sender is on its way
COMPARE = "compare"  # `words` are checksums, and `stage` is 1 if the sender wants mine
ROWS = "rows"
KINDS = frozenset((HELLO, COMPARE, ROWS))

_MIN_NEWS_GAP = 4  # ticks between two broadcasts of news; a large fleet sends larger batches
_NEAR_NEWS_GAP = 16  # the same, for claims that stay within a horizon
_FAR_NEWS_DELAY = 12  # how many times longer than usual the bitmap of taken targets then waits
_IN_SYNC_DELAY = 16  # how many times longer a comparison may wait, with a neighbour once in sync
_HEARTBEAT = 8  # reaction times between the hellos of a robot at rest
_HEARTBEAT_WITH_SPARES = 2  # shorter, as a spare could replace a robot that has died


@dataclass
class _Neighbour:
    heard_at: float
    in_sync: bool = False  # whether their digests have agreed since they met
    compared_at: float = -math.inf


class Gossip:
    """One robot's end of the protocol. Call `hear` with new packets, and `speak` at each step."""

    def __init__(
        self, robot: int, mission: Mission, knowledge: Knowledge, send: Callable[[Packet], None]
    ) -> None:
        self.mismatch_at = -math.inf  # when a newcomer last turned out to know something else
        self._robot, self._knowledge, self._send = robot, knowledge, send
        self._mission = mission
        self._news_gap = mission.tick * max(_MIN_NEWS_GAP, math.sqrt(mission.robot_count) / 3)
        self._timing = timers = timing(mission)
        spares = mission.robot_count > mission.target_count
        self.heartbeat = timers.reaction_time * (_HEARTBEAT_WITH_SPARES if spares else _HEARTBEAT)
        # Under loss a difference is more often real, and in a small fleet comparing is cheap.
        self._compare_delay = timers.reaction_time * (
            min(mission.robot_count / 2000, 1) if mission.loss else 1
        )
        self._claims_gap = self._news_gap
        if is_local(mission):
            self._claims_gap = _NEAR_NEWS_GAP * mission.tick
            self._news_gap *= _FAR_NEWS_DELAY
            self._compare_delay = max(self._compare_delay, self._news_gap)
            self.heartbeat *= max(self._news_gap / timers.reaction_time, 1)
        self._backoff = 2.0 if mission.loss else 8.0
        self._neighbours: dict[int, _Neighbour] = {}
        self._hello_at = self._news_sent_at = self._compared_at = -math.inf
        self._resting_period = 0.0  # from the last hello to the next, at rest

    def assume_in_sync(self, neighbours: Iterable[int], now: float) -> None:
        """Record that these neighbours start with the same knowledge as this robot."""
        self._compared_at = now
        self._neighbours = {robot: _Neighbour(now, in_sync=True) for robot in neighbours}

    def heard_at(self, robot: int) -> float:
        """Return when a packet last came from `robot` itself, or minus infinity."""
        return self._neighbours[robot].heard_at if robot in self._neighbours else -math.inf

    def hear(self, packets: Iterable[Packet], now: float) -> None:
        """Merge the packets' rows, and start or answer a comparison where digests differ."""
        knowledge = self._knowledge
        packets = [packet for packet in packets if packet.kind in KINDS]
        news_spreading = knowledge.has_news or now - self._news_sent_at <= self._timing.round_trip
        for packet in packets:
            if missed := knowledge.missed_by(packet, packet.sender not in self._neighbours):
                self._send_rows(Facts(missed), packet.sender, now)
            knowledge.merge_claims(claims_in_local_time(packet, now, self._mission))
            if (packet.words or packet.sightings) and packet.kind != COMPARE:
                knowledge.merge_sightings(packet.sightings)
                knowledge.merge_words(packet.words)
        digest, own = knowledge.digest, knowledge.claims[self._robot]
        for packet in packets:
            neighbour = self._neighbours.get(packet.sender)
            if neighbour is None:
                neighbour = self._neighbours[packet.sender] = _Neighbour(now)
            if packet.kind == HELLO:
                theirs = knowledge.claims.get(packet.sender)
                if theirs and theirs.target == own.target and own.state == ClaimState.PARKED:
                    self._send(Packet(ROWS, packet.sender, time=now, claims=(own,)))
                if packet.stage and now - neighbour.heard_at > self._timing.reaction_time:
                    neighbour.in_sync = False
                if packet.rank == digest:
                    neighbour.in_sync = True
                else:
                    self._on_digest_mismatch(packet.sender, neighbour, now, news_spreading)
            elif packet.kind == COMPARE:
                self._on_checksums(packet, neighbour, now)
            neighbour.heard_at = now

    def _on_digest_mismatch(
        self, robot: int, neighbour: _Neighbour, now: float, news_spreading: bool
    ) -> None:
        """Send checksums, but seldom while news that is still spreading may be the cause."""
        timers = self._timing
        if not neighbour.in_sync:
            self.mismatch_at = now
        news_spreading |= neighbour.in_sync and self._knowledge.has_news
        wait = self._compare_delay * (_IN_SYNC_DELAY if neighbour.in_sync else 1)
        if news_spreading and now - self._compared_at < wait:
            return
        if now - neighbour.compared_at > 1.25 * timers.round_trip:
            self._send_checksums(robot, neighbour, now, ask=True)

    def _on_checksums(self, packet: Packet, neighbour: _Neighbour, now: float) -> None:
        """Answer a neighbour's checksums with the rows of the buckets that differ."""
        facts = self._knowledge.differences(packet.words)
        self._send_rows(facts, packet.sender, now)
        if any(facts) or packet.words != self._knowledge.checksums():
            if not neighbour.in_sync:
                self.mismatch_at = now
            if packet.stage and now - neighbour.compared_at > self._timing.round_trip / 2:
                self._send_checksums(packet.sender, neighbour, now, ask=False)
        neighbour.in_sync |= not self._mission.loss  # if the rows cannot go missing

    def _send_rows(self, facts: Facts, robot: int, now: float) -> None:
        if any(facts):
            for part in facts.packets(Packet(ROWS, robot, time=now)):
                self._send(part)

    def _send_checksums(self, robot: int, neighbour: _Neighbour, now: float, ask: bool) -> None:
        neighbour.compared_at = self._compared_at = now
        own = self._knowledge.claims[self._robot]
        checksums = self._knowledge.checksums()
        self._send(Packet(COMPARE, robot, stage=int(ask), time=now, claims=(own,), words=checksums))

    def speak(self, now: float, moving: bool) -> float:
        """Broadcast a hello if one is due, and return the time of the next."""
        timers, knowledge = self._timing, self._knowledge
        if now + timers.tick / 2 >= self._next_hello(moving):
            if knowledge.has_news:
                self._news_sent_at, self._resting_period = now, timers.round_trip
            self._resting_period = min(
                max(self._resting_period, self._news_gap) * self._backoff, self.heartbeat
            )
            self._hello_at = now
            header = Packet(HELLO, rank=knowledge.digest, stage=int(moving), time=now)
            for part in knowledge.take_news(always=self._robot).packets(header):
                self._send(part)
        return self._next_hello(moving)

    def _next_hello(self, moving: bool) -> float:
        pause = self._timing.hello_period if moving else self._resting_period
        if self._knowledge.has_news:
            gap = self._claims_gap if self._knowledge.has_new_claims else self._news_gap
            pause = min(pause, gap)
        return self._hello_at + pause
