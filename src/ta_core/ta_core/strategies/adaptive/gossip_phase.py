"""One robot after the census: it holds a claim, drives to it, parks, and keeps watch."""

from __future__ import annotations

import math

from ta_core.model.geometry import Point
from ta_core.model.packets import NO_TARGET, Claim
from ta_core.robot.brain import Brain, Intent, Role, Senses
from ta_core.strategies.adaptive.facts import State, new_claim
from ta_core.strategies.adaptive.gossip import Gossip
from ta_core.strategies.adaptive.ground import Search
from ta_core.strategies.adaptive.heartbeat_monitor import HeartbeatMonitor
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.planner import TEAM, Goal, Planner
from ta_core.strategies.adaptive.timing import timing

_MAX_GOAL_CHANGES = (
    16  # changes of mind that a robot may make before it next learns of real progress
)


class GossipPhase:
    """From `choose_at` on it may change its goal. At `propose_at` it plans for its whole group."""

    def __init__(
        self,
        brain: Brain,
        knowledge: Knowledge,
        gossip: Gossip,
        choose_at: float,
        propose_at: float,
    ) -> None:
        self._brain, self._knowledge, self._gossip = brain, knowledge, gossip
        self._robot, self._mission = brain.robot, brain.mission
        self._timing = timing(brain.mission)
        self._planner = Planner(brain.robot, brain.mission, knowledge)
        self._choose_at, self._propose_at = choose_at, propose_at
        self._paused_until = -math.inf
        self._stopped_at: float | None = None  # on hearing that its target is taken
        self._chosen_on = -1  # the revision of its knowledge
        self._changes_left, self._progress = _MAX_GOAL_CHANGES, 0
        self._search = Search(knowledge.ground, knowledge.seen) if knowledge.ground else None
        self._looked_from: Point = (math.inf, math.inf)
        spares = brain.mission.robot_count > brain.mission.target_count
        self._heartbeats = HeartbeatMonitor(brain, knowledge, gossip) if spares else None

        self._claim: Claim
        self._start_at, self._why = brain.now, ""
        if brain.robot in knowledge.claims:
            self._obey(knowledge.claims[brain.robot])
        else:
            self._publish(State.IDLE, NO_TARGET, brain.position)
        # A crowd is a group that is larger than a team, and stands until its root's second plan.
        self._in_crowd = knowledge.knows_every_target and len(knowledge.claims) > TEAM
        self._in_crowd &= self._start_at > brain.now

    def pause(self) -> None:
        """Stand still for a moment, as a neighbour is about to have news."""
        self._paused_until = self._brain.now + self._timing.patience / 2

    def think(self, senses: Senses) -> None:
        brain, knowledge = self._brain, self._knowledge
        if senses.targets:
            knowledge.sense(senses.targets)
        if senses.packets:
            self._gossip.hear(senses.packets, brain.now)
        if brain.due(self._propose_at):
            knowledge.merge_claims(self._planner.propose(brain.now, brain.position, self._start_at))
            self._propose_at = math.inf
        if (claim := knowledge.claims[self._robot]) is not self._claim:
            if self._in_crowd and claim.state in (State.IDLE, State.DRIVING):
                self._obey(claim)
            else:  # it was reported lost, got a late proposal, or restarted
                self._claim_again()
        if self._claim.state != State.PARKED or self._must_give_way():
            self._travel()
            brain.intent = self._intent()
        elif brain.intent.role is not Role.ARRIVED:
            brain.intent = self._intent()
        driving = self._claim.state == State.DRIVING
        if self._heartbeats and not driving:
            self._heartbeats.keep()
        brain.due(self._gossip.speak(brain.now, driving and brain.due(self._start_at)))

    @property
    def _goal(self) -> Point:
        return self._claim.x, self._claim.y

    def _publish(self, state: State, target: int, goal: Point) -> None:
        brain, known = self._brain, self._knowledge.claims.get(self._robot)
        way, since = (brain.position, goal), max(brain.now, self._start_at)
        self._claim = new_claim(self._robot, known, state, target, way, since)
        self._knowledge.put(self._claim)

    def _obey(self, claim: Claim) -> None:
        self._claim, self._start_at = claim, claim.since
        self._why = f"was assigned target {claim.target}"

    def _claim_again(self) -> None:
        self._publish(State(self._claim.state), self._claim.target, self._goal)

    def _stand_by(self) -> None:
        """Give up the goal and stop, but not on a target that is another's."""
        spot, mission = self._brain.position, self._mission
        if self._claim.target != NO_TARGET and self._brain.at(self._goal):
            (x, y), middle = self._goal, mission.arena.centre
            bearing = math.atan2(middle[1] - y, middle[0] - x)
            step = 3 * (mission.tolerance + mission.radius)
            spot = mission.arena.nearest(
                (x + step * math.cos(bearing), y + step * math.sin(bearing))
            )
        self._publish(State.IDLE, NO_TARGET, spot)

    def _rivals(self) -> list[int]:
        """Return the other robots that are said to be parked on this one's target."""
        parked = self._knowledge.parked.get(self._claim.target, ())
        return [robot for robot in parked if robot != self._robot]

    def _must_give_way(self) -> bool:
        """Leave a shared target to the higher id, but only on that robot's own word."""
        for rival in self._rivals():
            if rival > self._robot and self._gossip.heard_at(rival) == self._brain.now:
                self._stand_by()
                return True
        return False

    def _travel(self) -> None:
        brain, pace = self._brain, self._timing
        if self._in_crowd and not brain.due(self._start_at):
            return
        self._in_crowd = False
        search = self._look()
        if self._claim.state == State.IDLE:
            self._reconsider(search)
        elif self._claim.target == NO_TARGET:
            if search and not search.has_seen(self._goal):
                self._reconsider(search)
            else:
                self._choose(search)
        elif self._rivals():
            # Whoever told it has more to tell. Driving on before hearing that would be a waste.
            if self._stopped_at is None:
                self._stopped_at = brain.now
            level_at = max(self._gossip.uneven_at, self._stopped_at) + 1.5 * pace.round_trip
            if brain.due(min(level_at, self._stopped_at + pace.patience)):
                self._choose(search)
        else:
            self._stopped_at = None
            if not brain.at(self._goal):
                self._reconsider(search)

        if self._claim.state == State.DRIVING and self._stopped_at is None and not self._in_crowd:
            if self._claim.target != NO_TARGET and brain.at(self._goal):
                self._publish(State.PARKED, self._claim.target, self._goal)
            elif self._is_behind():
                self._claim_again()

    def _is_behind(self) -> bool:
        """Return whether the others' idea of where this robot is has become wrong."""
        claim, speed = self._claim, self._mission.speed
        driven = speed * (self._brain.now - claim.since)
        expected = math.dist((claim.from_x, claim.from_y), self._goal) - driven
        lag = math.dist(self._brain.position, self._goal) - expected
        return lag > speed * self._timing.patience * 2 / 3

    def _reconsider(self, search: Search | None) -> None:
        """Choose again if there is news or the last choice has aged, but not without end."""
        knowledge = self._knowledge
        if knowledge.progress > self._progress:
            self._changes_left, self._progress = _MAX_GOAL_CHANGES, knowledge.progress
        driving = self._claim.state == State.DRIVING
        planner = self._planner
        if knowledge.revision == self._chosen_on:
            review_at = planner.review_at
        elif not driving or knowledge.claimed_at.get(self._claim.target, 0) > self._chosen_on:
            review_at = -math.inf
        else:
            review_at = min(planner.review_at, planner.news_matters_at)
        if (self._changes_left or not driving) and self._brain.due(max(review_at, self._choose_at)):
            before = self._claim
            self._choose(search)
            self._changes_left -= driving and self._claim is not before

    def _choose(self, search: Search | None) -> None:
        brain, claim = self._brain, self._claim
        goal = self._planner.choose(brain.now, brain.position, search)
        if goal is None and search and not len(search.patches().ids):
            # All the ground has been seen and targets are missing: a detector has missed one.
            self._search = Search(search.ground, {})
            goal = self._planner.choose(brain.now, brain.position, self._search)
        if self._planner.crowd_leaves_at > brain.now + self._timing.patience:
            self._in_crowd, self._start_at = True, self._planner.crowd_leaves_at
            self._claim_again()
        elif goal is None:
            if claim.state != State.IDLE:
                self._stand_by()
        elif not self._is_bound_for(goal):
            self._why = goal.why
            self._publish(State.DRIVING, goal.target, goal.point)
        self._stopped_at, self._chosen_on = None, self._knowledge.revision
        self._choose_at = brain.now + 2 * self._timing.beacon
        brain.due(max(self._planner.review_at, self._choose_at))

    def _is_bound_for(self, goal: Goal) -> bool:
        same = goal.point == self._goal if goal.target == NO_TARGET else True
        return self._claim.state == State.DRIVING and self._claim.target == goal.target and same

    def _look(self) -> Search | None:
        """Note the ground in view, and return what is left to search, if any target is unknown."""
        brain, search = self._brain, self._search
        if not search or self._knowledge.knows_every_target:
            return None
        there = self._claim.state == State.DRIVING and brain.at(self._goal)
        if there or math.dist(brain.position, self._looked_from) > search.ground.r_sense / 4:
            self._looked_from = brain.position
            words = list(search.ground.view(brain.position))
            if there:  # or as near as a body can get
                words.append(search.ground.word_at(self._goal))
            self._knowledge.merge_words(words)
            search.mark(words)
        return search

    def _intent(self) -> Intent:
        claim, due = self._claim, self._brain.due
        if claim.state == State.PARKED:
            return Intent(Role.ARRIVED, self._goal, f"is on target {claim.target}")
        if claim.state == State.IDLE:
            aside = None if self._goal == (claim.from_x, claim.from_y) else self._goal
            return Intent(Role.SPARE, aside, "knows of no target that needs it")
        if self._stopped_at is not None:
            return Intent(Role.WAITING, None, f"heard that target {claim.target} is taken")
        if not due(self._start_at):
            return Intent(Role.WAITING, None, "lets smaller groups come and find its own")
        if not due(self._paused_until):
            return Intent(Role.WAITING, None, "waits for a neighbour's census")
        role = Role.EXPLORING if claim.target == NO_TARGET else Role.DRIVING
        return Intent(role, self._goal, self._why)
