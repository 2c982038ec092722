"""`adaptive`: solve exactly for whoever can be heard, then drive, gossip and think again.

1. Census (`census.py`, `plan.py`). Each connected group gathers at one solver and gets a plan. If
   that covers every robot and target, it is the mission's optimum, and all drive it in silence.
   If not, small groups set off first, and a large one waits to be found and is planned again.
2. Gossip (`gossip.py`, `knowledge.py`). Without such a plan, or once it should have been finished,
   robots share claims, sightings and seen ground. A robot holds one claim, and has the last word.
3. Choice (`planner.py`, `prices.py`). A robot that has not parked keeps solving for its group and
   taking its own row. It prefers targets that strangers are unlikely to take, then unseen ground,
   and last checks claims that are overdue.
4. Rest (`gossip_phase.py`, `heartbeat_monitor.py`). A robot that reaches its target parks for good
   and relays. It leaves only on hearing a higher id parked there too. It reports parked neighbours
   that fall silent.

docs/adaptive.md argues why this ends, and why no two robots end on one target.
"""

from __future__ import annotations

import math

from ta_core.model.mission import Mission, Settings
from ta_core.model.packets import NO_TARGET, Claim, Packet, Sighting
from ta_core.robot.brain import Brain, Intent, Role, Senses
from ta_core.strategies.adaptive import census, gossip
from ta_core.strategies.adaptive.facts import sighting
from ta_core.strategies.adaptive.gossip_phase import GossipPhase
from ta_core.strategies.adaptive.ground import MAX_CELLS, Ground
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.plan import Plan
from ta_core.strategies.adaptive.timing import timing

_BUSY = "busy"  # the answer to a hello, from a robot that is still in its census


class Adaptive(Brain):
    def __init__(self, robot: int, mission: Mission) -> None:
        super().__init__(robot, mission)
        self._census = census.Census(robot, mission, self.send)
        self._sighted: list[Sighting] = []  # until it gossips
        self._planned_at = math.nan
        self._order: Claim | None = None
        self._gossip_phase: GossipPhase | None = None

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        grid = Ground(settings).grid
        if grid.columns * grid.rows > MAX_CELLS:
            return f"r_sense {settings.r_sense:g} is too short for adaptive to search this arena"
        return None

    @classmethod
    def time_limit(cls, mission: Mission) -> float:
        """At worst a robot tries every target, and n points lie on a tour of about √n sides."""
        pace = timing(mission)
        tour = 2 * math.sqrt(mission.target_count) * mission.travel_time(mission.arena.diagonal)
        talk = (mission.robot_count + 10) * pace.tries * pace.round_trip
        return 2 * super().time_limit(mission) + tour + talk

    def think(self, senses: Senses) -> None:
        if self._census.over:
            for packet in senses.packets:
                if packet.kind in (census.ASK, census.PLAN):
                    self.send(Packet(census.OUT, packet.sender))
                elif packet.kind == _BUSY and self._gossip_phase:
                    self._gossip_phase.pause()
        if not self._gossip_phase:
            self._sighted += map(sighting, senses.targets)
            if not self._census.over:
                self._count(senses)
            if self._census.over and (plan := self._census.plan) and not self._obey(plan, senses):
                self._gossip_phase = self._join(plan)
        if self._gossip_phase:
            self._gossip_phase.think(senses)

    def _count(self, senses: Senses) -> None:
        self.intent = Intent(Role.WAITING, None, "takes part in the census of its group")
        self._census.hear(senses.packets)
        self._census.advance(self.now, self.position, self._sighted)
        if self._census.over and (plan := self._census.plan):
            self._planned_at = self.now
            self._order = next((c for c in plan.facts.claims if c.robot == self.robot), None)
            return
        self.due(max(self._census.wake_at, self.now + self.mission.tick))
        for packet in senses.packets:
            if packet.kind == gossip.HELLO and packet.stage:
                self.send(Packet(_BUSY, packet.sender))

    def _obey(self, plan: Plan, senses: Senses) -> bool:
        """Drive a plan for the whole mission in silence. Return False once that will not do."""
        order = self._order
        amiss = any(packet.kind in gossip.KINDS for packet in senses.packets)
        if not order or amiss or self.due(self._planned_at + plan.duration):
            return False
        if order.target == NO_TARGET:
            self.intent = Intent(Role.SPARE, None, "is not needed")
        elif self.intent.role is not Role.ARRIVED:
            self.take_target(order.target, (order.x, order.y))
        return True

    def _join(self, plan: Plan) -> GossipPhase:
        knowledge = Knowledge(self.mission)
        claims = [Claim(*row[:-1], row.since + self._planned_at) for row in plan.facts.claims]
        knowledge.merge(plan.facts._replace(claims=claims))
        if not plan.is_excerpt(self.mission):
            knowledge.forget_news()
        knowledge.merge_sightings(r for r in self._sighted if r.target not in knowledge.targets)
        talk = gossip.Gossip(self.robot, self.mission, knowledge, self.send)
        talk.know(self._census.neighbours, self.now)
        # After a silence, news of the others takes about as long to arrive as the census took.
        catching_up = self._planned_at - self._census.began if plan.duration else 0.0
        second_plan_at = self._planned_at + plan.second_plan_in
        return GossipPhase(self, knowledge, talk, self.now + catching_up, second_plan_at)
