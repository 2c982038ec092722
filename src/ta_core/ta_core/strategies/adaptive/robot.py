"""`adaptive`: solve exactly for whoever can be heard, then drive, gossip and think again.

1. Census (`census.py`, `plan.py`). Each connected group gathers at one solver and gets a plan. If
   that covers every robot and target, it is the mission's optimum, and all drive it in silence.
   If not, small groups set off first, and a large one waits to be found and is planned again.
2. Gossip (`gossip.py`, `knowledge.py`). Without such a plan, or once it should have been finished,
   robots share claims, sightings and seen ground. A robot holds one claim, and has the last word.
3. Choice (`planner.py`, `prices.py`). A robot that has not parked keeps solving for its group and
   taking its own row. It prefers targets that unknown robots are unlikely to take, then unseen
   ground, and last checks claims that are overdue.
4. Rest (`gossip_phase.py`, `heartbeat_monitor.py`). A robot that reaches its target parks for good
   and relays. It leaves only on hearing a higher id parked there too, or to swap with a body that
   cannot pass it. It reports parked neighbours that fall silent.

A large fleet passes claims on only nearby (`local_knowledge.py`, `local_planner.py`).

That is for a fixed list of targets. Under `visit`, and from the first change on, `dispatch/` runs.
docs/adaptive.md argues why this ends, and why no two robots end on one target.
"""

from __future__ import annotations

import math
from enum import Enum, auto
from functools import lru_cache

from ta_core.model.mission import Mission, Settings
from ta_core.model.packets import NO_TARGET, Claim, Packet, Sighting, TargetAt
from ta_core.robot.brain import Errand, Hold, Intent, Role, Senses
from ta_core.strategies.adaptive import census, gossip
from ta_core.strategies.adaptive.dispatch.robot import Dispatcher
from ta_core.strategies.adaptive.facts import Facts, new_sighting
from ta_core.strategies.adaptive.gossip_phase import GossipPhase, swap_reason
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.local_knowledge import LocalKnowledge, is_local
from ta_core.strategies.adaptive.local_planner import LocalPlanner
from ta_core.strategies.adaptive.plan import Plan
from ta_core.strategies.adaptive.planner import Planner
from ta_core.strategies.adaptive.search import MAX_CELLS, SearchGrid
from ta_core.strategies.adaptive.timing import timing
from ta_core.strategies.changing.brain import Handover
from ta_core.strategies.changing.switching import SwitchingBrain
from ta_core.strategies.state_machine import StateMachine

_BUSY = "busy"  # the answer to a hello, from a robot that is still in its census


class AdaptiveState(Enum):
    CENSUS = auto()
    FOLLOWING_PLAN = auto()  # in silence, as the plan covers the whole mission
    ON_PLANNED_TARGET = auto()  # still in silence
    GOSSIPING = auto()


class AdaptiveEvent(Enum):
    CENSUS_DONE = auto()
    TARGET_REACHED = auto()
    SWAPPED = auto()  # with a body that it could not pass, or that could not pass it
    PLAN_ENDED = auto()  # it is partial or has run its time, or a neighbour has begun to gossip


TRANSITIONS = {
    AdaptiveState.CENSUS: {AdaptiveEvent.CENSUS_DONE: AdaptiveState.FOLLOWING_PLAN},
    AdaptiveState.FOLLOWING_PLAN: {
        AdaptiveEvent.TARGET_REACHED: AdaptiveState.ON_PLANNED_TARGET,
        AdaptiveEvent.SWAPPED: AdaptiveState.FOLLOWING_PLAN,
        AdaptiveEvent.PLAN_ENDED: AdaptiveState.GOSSIPING,
    },
    AdaptiveState.ON_PLANNED_TARGET: {
        AdaptiveEvent.SWAPPED: AdaptiveState.FOLLOWING_PLAN,
        AdaptiveEvent.PLAN_ENDED: AdaptiveState.GOSSIPING,
    },
    AdaptiveState.GOSSIPING: {},
}


class Adaptive(SwitchingBrain):
    """Runs the census, follows its plan for as long as that suffices, and then gossips."""

    joins_late = True
    successor = Dispatcher

    def __init__(self, robot: int, mission: Mission) -> None:
        super().__init__(robot, mission)
        self._machine = StateMachine(TRANSITIONS, AdaptiveState.CENSUS)
        self._census = census.Census(robot, mission, self.send)
        self._sighted: list[Sighting] = []  # until it gossips
        self._planned_at = math.nan
        self._order: Errand | None = None  # from the plan, or from a swap since
        self._swapped = False
        self._gossip_phase: GossipPhase  # set on entering GOSSIPING, as is the next
        self._knowledge: Knowledge

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        if SearchGrid(settings).cell_count > MAX_CELLS:
            return f"r_sense {settings.r_sense:g} is too short for adaptive to search this arena"
        return None

    @classmethod
    def time_limit(cls, mission: Mission) -> float:
        timers = timing(mission)
        messaging = (mission.robot_count + 10) * timers.requests * timers.round_trip
        return 2 * super().time_limit(mission) + mission.tour_time + messaging

    def handover(self) -> Handover:
        if self._machine.state is AdaptiveState.GOSSIPING:
            claims = list(self._knowledge.claims.values())
            known = [TargetAt(target, *point) for target, point in self._knowledge.targets.items()]
            return Handover((), known, claims, self._knowledge.claims[self.robot].target)
        facts = self._census.plan.facts if self._census.plan else Facts()
        known = [TargetAt(*row[1:]) for row in facts.sightings]
        return Handover((), known, facts.claims, self._order.target if self._order else NO_TARGET)

    def fixed_errand(self) -> Errand | None:
        if self._machine.state is AdaptiveState.GOSSIPING:
            return self._gossip_phase.errand()
        return self._order

    def think(self, senses: Senses) -> None:
        machine = self._machine
        gossiping = machine.state is AdaptiveState.GOSSIPING
        if machine.state is not AdaptiveState.CENSUS:
            for packet in senses.packets:
                if packet.kind in (census.ASK, census.PLAN):
                    self.send(Packet(census.OUT, packet.sender))
                elif packet.kind == _BUSY and gossiping:
                    self._gossip_phase.pause()
        if not gossiping:
            self._sighted += map(new_sighting, senses.targets)
            if machine.state is AdaptiveState.CENSUS:
                self._run_census(senses)
            plan = self._census.plan
            if machine.state is AdaptiveState.CENSUS or not plan or self._follow(plan, senses):
                return
            machine.fire(AdaptiveEvent.PLAN_ENDED)
            self._gossip_phase = self._start_gossip(plan)
            if self._swapped and self._order:
                self._gossip_phase.take_over(self._order)
            senses = senses._replace(swap=None)
        self._gossip_phase.think(senses)

    def _run_census(self, senses: Senses) -> None:
        self.intent = Intent(Role.WAITING, None, "takes part in the census of its group", Hold.NEAR)
        self._census.hear(senses.packets)
        self._census.advance(self.now, self.position, self._sighted)
        if self._census.done and (plan := self._census.plan):
            self._machine.fire(AdaptiveEvent.CENSUS_DONE)
            self._planned_at = self.now
            for claim in plan.facts.claims:
                if claim.robot == self.robot:
                    goal = None if claim.target == NO_TARGET else (claim.x, claim.y)
                    self._order = Errand(claim.target, goal)
            return
        self.due(max(self._census.wake_at, self.now + self.mission.tick))
        for packet in senses.packets:
            if packet.kind == gossip.HELLO and packet.stage:
                self.send(Packet(_BUSY, packet.sender))

    def _follow(self, plan: Plan, senses: Senses) -> bool:
        """Drive to the planned target. Return False instead if the plan has ended."""
        if senses.swap:
            self._machine.fire(AdaptiveEvent.SWAPPED)
            self._order, self._swapped = senses.swap.errand, True
        order = self._order
        gossip_heard = any(packet.kind in gossip.KINDS for packet in senses.packets)
        held = senses.blocked or senses.stuck
        if not order or gossip_heard or held or self.due(self._planned_at + plan.duration):
            return False
        if order.target == NO_TARGET or not order.point:
            self.intent = Intent(Role.SPARE, None, "is not needed", Hold.LOOSE)
        elif self._machine.state is AdaptiveState.FOLLOWING_PLAN:
            self.take_target(order.target, order.point)
            if self.at(order.point):
                self._machine.fire(AdaptiveEvent.TARGET_REACHED)
            elif self._swapped:
                self.intent = Intent(Role.DRIVING, order.point, swap_reason(order), Hold.EXACT)
        return True

    def _start_gossip(self, plan: Plan) -> GossipPhase:
        """Return the gossip phase, which starts out knowing the plan and its own sightings."""
        local = is_local(self.mission)
        self._knowledge = knowledge = (
            LocalKnowledge(self.robot, self.mission, self.position)
            if local
            else Knowledge(self.mission)
        )
        claims = _later_by(tuple(plan.facts.claims), self._planned_at)
        knowledge.merge(plan.facts._replace(claims=()))
        knowledge.clear_news()
        knowledge.merge_claims(claims)
        if not plan.is_sent_in_part(self.mission):
            knowledge.clear_news()
        knowledge.merge_sightings(r for r in self._sighted if r.target not in knowledge.targets)
        protocol = gossip.Gossip(self.robot, self.mission, knowledge, self.send)
        protocol.assume_in_sync(self._census.neighbours, self.now)
        # After a silence, news of the others takes about as long to arrive as the census took.
        catching_up = self._planned_at - self._census.started_at if plan.duration else 0.0
        second_plan_at = self._planned_at + plan.second_plan_in
        planner = (LocalPlanner if local else Planner)(self.robot, self.mission, knowledge)
        return GossipPhase(
            self, knowledge, protocol, planner, self.now + catching_up, second_plan_at
        )


@lru_cache(maxsize=16)
def _later_by(claims: tuple[Claim, ...], seconds: float) -> tuple[Claim, ...]:
    """Return the claims with later times. In one process, robots that ask the same share them."""
    return tuple(Claim(*row[:-1], row.since + seconds) for row in claims)
