"""`adaptive`: solve exactly for whoever can be heard, then drive, gossip and think again.

1. Census (`census.py`). Each connected group gathers at one solver and gets its optimal plan. If
   that covers every robot and target, it is the mission's optimum, and all drive it in silence.
2. Gossip (`gossip.py`, `knowledge.py`). Otherwise, or once that plan should have been finished,
   robots share claims, sightings and seen ground. A robot holds one claim, and only it changes it.
3. Choice (`planner.py`). A robot that has not parked keeps solving for its group and taking its
   own row. It prefers free targets and unseen ground, and last checks claims that are overdue.
4. Rest. A robot that reaches its target parks for good and relays. If it hears that a higher id
   is parked there too, it leaves. If it stops hearing a parked neighbour, it reports that one lost.

docs/adaptive.md argues why this ends, and why no two robots end on one target.
"""

from __future__ import annotations

import math

from ta_core.brain import Brain, Intent, Role, Senses
from ta_core.geometry import Point
from ta_core.mission import Mission, Settings
from ta_core.packets import NO_TARGET, Claim, Packet, Sighting
from ta_core.strategies.adaptive import census, gossip
from ta_core.strategies.adaptive.census import Census, Plan
from ta_core.strategies.adaptive.facts import State, new_claim, obituary, sighting
from ta_core.strategies.adaptive.gossip import Gossip
from ta_core.strategies.adaptive.ground import MAX_CELLS, Bitmap, Ground
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.planner import Goal, Planner
from ta_core.strategies.adaptive.timing import timing

_WAIT = 1.5
_REPLAN = 2
_WHIMS = 12  # changes of mind that a robot may make before it next learns of real progress


class Adaptive(Brain):
    def __init__(self, robot: int, mission: Mission) -> None:
        super().__init__(robot, mission)
        self._timing = timing(mission)
        self._began = math.nan
        self._census = Census(robot, mission, self.send)
        self._sighted: list[Sighting] = []
        self._silent_until = math.nan
        self._member: _Member | None = None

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
        if self._member:
            self._dismiss(senses)
            self._member.think(senses)
            return
        self._sighted += map(sighting, senses.targets)
        if not self._census.over:
            self._count(senses)
        else:
            self._dismiss(senses)
        if self._census.over and self._census.plan:
            self._follow(self._census.plan, senses)

    def _dismiss(self, senses: Senses) -> None:
        for packet in senses.packets:
            if packet.kind in (census.ASK, census.PLAN):
                self.send(Packet(census.OUT, packet.sender))

    def _count(self, senses: Senses) -> None:
        if math.isnan(self._began):
            self._began = self.now
            self.intent = Intent(Role.WAITING, None, "takes part in the census of its group")
        self._census.hear(senses.packets)
        self._census.advance(self.now, self.position, self._sighted)
        if plan := self._census.over and self._census.plan:
            self._left_at = self.now
            self._silent_until = self.now + plan.duration
            self._order = next((c for c in plan.facts.claims if c.robot == self.robot), None)
        else:
            self.due(max(self._census.wake_at, self.now + self._timing.tick))

    def _follow(self, plan: Plan, senses: Senses) -> None:
        """Drive a plan for the whole mission in silence, for as long as nothing is amiss."""
        order = self._order
        amiss = any(packet.kind in gossip.KINDS for packet in senses.packets)
        if order and not amiss and not self.due(self._silent_until):
            if order.target == NO_TARGET:
                self.intent = Intent(Role.SPARE, None, "is not needed")
            elif self.intent.role is not Role.ARRIVED:
                self.take_target(order.target, (order.x, order.y))
            return
        hold = self._left_at - self._began if plan.duration else 0.0
        self._member = _Member(self, plan, self._left_at, self.now + hold)
        self._member.knowledge.merge_sightings(self._sighted)
        self._member.gossip.know(self._census.neighbours, self.now)
        self._member.think(senses)


class _Member:
    def __init__(self, brain: Adaptive, plan: Plan, planned_at: float, hold_until: float) -> None:
        self.brain, self.robot, self.mission = brain, brain.robot, brain.mission
        self._timing = timing(self.mission)
        self.knowledge = knowledge = Knowledge(self.mission)
        knowledge.merge(plan.facts, planned_at)
        knowledge.forget_news()
        self.gossip = Gossip(self.robot, self.mission, knowledge, brain.send)
        self._planner = Planner(self.robot, self.mission, knowledge)
        self._why = f"was assigned target"
        self._hold_until = hold_until
        self._chose_at, self._chose_on = -math.inf, -1
        self._stopped_at: float | None = None
        self._whims, self._progress = _WHIMS, 0
        self._looked_from: Point = (math.inf, math.inf)
        self._own_ground: dict[int, int] | None = None
        self._watch_at = -math.inf
        self._near_since: dict[int, float] = {}
        if self.robot in knowledge.claims:
            self.claim: Claim = knowledge.claims[self.robot]
            self._why = f"was assigned target {self.claim.target}"
        else:
            self._publish(State.IDLE, NO_TARGET, brain.position)

    def think(self, senses: Senses) -> None:
        brain, knowledge = self.brain, self.knowledge
        knowledge.sense(senses.targets)
        if senses.packets:
            self.gossip.hear(senses.packets, brain.now)
        if knowledge.claims[self.robot].version != self.claim.version:
            self._republish()
        if self.claim.state == State.PARKED:
            self._give_way()
        if self.claim.state != State.PARKED:
            self._travel()
        if (
            self.claim.state != State.DRIVING
            and self.mission.robot_count > self.mission.target_count
        ):
            self._watch()
        self._show()
        brain.due(self.gossip.speak(brain.now, self.claim.state == State.DRIVING))

    def _publish(self, state: State, target: int, goal: Point) -> None:
        known = self.knowledge.claims.get(self.robot)
        after = known.version if known else 0
        self.claim = new_claim(self.robot, after, state, target, goal, self.brain.position)
        self.knowledge.merge_claims([self.claim], self.brain.now)

    def _republish(self) -> None:
        self._publish(State(self.claim.state), self.claim.target, self._goal)

    @property
    def _goal(self) -> Point:
        return self.claim.x, self.claim.y

    def _rivals(self) -> set[int]:
        if self.claim.target == NO_TARGET:
            return set()
        return self.knowledge.parked.get(self.claim.target, set()) - {self.robot}

    def _give_way(self) -> None:
        recently = self.brain.now - self._timing.tick / 2
        if any(r > self.robot and self.gossip.heard_at(r) > recently for r in self._rivals()):
            self._publish(State.IDLE, NO_TARGET, self.brain.position)

    def _travel(self) -> None:
        brain, knowledge, pace = self.brain, self.knowledge, self._timing
        now, driving = brain.now, self.claim.state == State.DRIVING
        self._look()
        if driving and self._rivals():
            if self._stopped_at is None:
                self._stopped_at = now
            level_at = max(self.gossip.uneven_at, self._stopped_at) + _WAIT * pace.round_trip
            if brain.due(min(level_at, self._stopped_at + pace.patience)):
                self._choose(forced=True)
        elif driving and self.claim.target != NO_TARGET and brain.at(self._goal):
            self._publish(State.PARKED, self.claim.target, self._goal)
        elif driving and self.claim.target == NO_TARGET and self._explored():
            self._choose(forced=True)
        elif brain.due(self._hold_until):
            self._stopped_at = None
            if knowledge.progress > self._progress:
                self._whims, self._progress = _WHIMS, knowledge.progress
            review_at = self._planner.review_at
            if knowledge.revision != self._chose_on:
                review_at = now
            elif driving:
                review_at = self._chose_at + 4 * pace.beacon
            if (self._whims or not driving) and brain.due(
                max(review_at, self._chose_at + _REPLAN * pace.beacon)
            ):
                self._choose(forced=not driving)
        if self.claim.state == State.DRIVING:
            self._keep_time()
            if self.claim.target != NO_TARGET and brain.at(self._goal) and not self._rivals():
                self._publish(State.PARKED, self.claim.target, self._goal)

    def _keep_time(self) -> None:
        """Claim again if others' idea of where this robot is has become wrong."""
        claim = self.knowledge.claim_now(self.robot, self.brain.now)
        expected = (
            math.dist((claim.from_x, claim.from_y), self._goal) - claim.age * self.mission.speed
        )
        lag = math.dist(self.brain.position, self._goal) - expected
        if (
            lag > max(self.mission.r_comm / 2, self.mission.speed * self._timing.patience / 2)
            and self._stopped_at is None
        ):
            self._republish()

    def _choose(self, forced: bool) -> None:
        brain = self.brain
        goal = self._planner.choose(brain.now, brain.position, self._ground_to_search())
        if goal is None and not self.knowledge.knows_every_target and self._own_ground is None:
            assert self.knowledge.ground
            if not len(self.knowledge.ground.patches(self.knowledge.seen).ids):
                self._own_ground = {}
        self._stopped_at = None
        if goal is None:
            if self.claim.state != State.IDLE:
                self._whims -= not forced
                self._publish(State.IDLE, NO_TARGET, brain.position)
        elif (
            self.claim.state != State.DRIVING
            or (goal.target, goal.point) != (self.claim.target, self._goal)
            and (goal.target == NO_TARGET or goal.target != self.claim.target)
        ):
            self._whims -= not forced
            self._why = goal.why
            self._publish(State.DRIVING, goal.target, goal.point)
        self._chose_at, self._chose_on = brain.now, self.knowledge.revision
        brain.due(max(self._planner.review_at, brain.now + self._timing.beacon))

    def _ground_to_search(self) -> Bitmap | None:
        if self.knowledge.knows_every_target:
            return None
        return self.knowledge.seen if self._own_ground is None else self._own_ground

    def _explored(self) -> bool:
        seen, ground = self._ground_to_search(), self.knowledge.ground
        return seen is None or ground is None or ground.is_seen(seen, self._goal)

    def _look(self) -> None:
        ground, brain = self.knowledge.ground, self.brain
        if not ground or self.knowledge.knows_every_target:
            return
        there = self.claim.state == State.DRIVING and brain.at(self._goal)
        if there or math.dist(brain.position, self._looked_from) > self.mission.r_sense / 4:
            self._looked_from = brain.position
            words = list(ground.view(brain.position))
            if there and self.claim.target == NO_TARGET:
                words.append(ground.word_at(self._goal))
            self.knowledge.merge_words(words)
            if self._own_ground is not None:
                for place, bits in words:
                    self._own_ground[place] = self._own_ground.get(place, 0) | bits

    def _watch(self) -> None:
        """Report parked robots that should be in range but have long been silent."""
        brain, mission = self.brain, self.mission
        if not brain.due(self._watch_at):
            return
        now, silence = brain.now, (self._timing.repeats + 1.5) * self.gossip.heartbeat
        reach = mission.r_comm - mission.tolerance
        near = [
            claim
            for claim in self.knowledge.claims.values()
            if claim.state == State.PARKED
            and claim.robot != self.robot
            and math.dist(brain.position, (claim.x, claim.y)) < reach
        ]
        self._near_since = {c.robot: self._near_since.get(c.robot, now) for c in near}
        for claim in near:
            if (
                now - max(self._near_since[claim.robot], self.gossip.heard_at(claim.robot))
                > silence
            ):
                self.knowledge.merge_claims([obituary(claim)], now)
        self._watch_at = now + self.gossip.heartbeat
        brain.due(self._watch_at)

    def _show(self) -> None:
        claim = self.claim
        if claim.state == State.PARKED:
            intent = Intent(Role.ARRIVED, self._goal, f"is on target {claim.target}")
        elif claim.state == State.IDLE:
            intent = Intent(Role.SPARE, None, "knows of no target that needs it")
        elif self._stopped_at is not None:
            intent = Intent(Role.WAITING, None, f"heard that target {claim.target} is taken")
        else:
            role = Role.EXPLORING if claim.target == NO_TARGET else Role.DRIVING
            intent = Intent(role, self._goal, self._why)
        self.brain.intent = intent
