"""One robot after the census: it chooses a goal, drives to it and parks.

`gossip_states.py` lists its states and transitions.
"""

from __future__ import annotations

import math

from ta_core.model.floor.paths import point_along
from ta_core.model.geometry import Point
from ta_core.model.packets import NO_TARGET, Claim
from ta_core.robot.brain import Brain, Errand, Hold, Intent, Role, Senses, Swap
from ta_core.strategies.adaptive.budget import DrivingBudget
from ta_core.strategies.adaptive.fleet_estimate import claimed_path
from ta_core.strategies.adaptive.gossip import Gossip
from ta_core.strategies.adaptive.gossip_states import (
    CLAIM_TRANSITIONS,
    WAIT_TRANSITIONS,
    ClaimEvent,
    WaitEvent,
    WaitState,
)
from ta_core.strategies.adaptive.heartbeat_monitor import HeartbeatMonitor
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.local_knowledge import LocalKnowledge
from ta_core.strategies.adaptive.planner import MAX_TEAM, Goal, Planner
from ta_core.strategies.adaptive.search import SearchGrid
from ta_core.strategies.adaptive.timing import timing
from ta_core.strategies.claims import ClaimState, new_claim, proposed_claim
from ta_core.strategies.state_machine import StateMachine

_MAX_GOAL_CHANGES = 16  # between two rises of `Knowledge.progress`
_PLAN_EVENTS: dict[int, ClaimEvent] = {  # the claims that a plan can give a robot
    ClaimState.IDLE: ClaimEvent.NO_GOAL,
    ClaimState.DRIVING: ClaimEvent.GOAL_ASSIGNED,
}


def swap_reason(errand: Errand) -> str:
    goal = "a place to search" if errand.target == NO_TARGET else f"target {errand.target}"
    return f"took over {goal} from a robot that it could not pass"


class GossipPhase:
    """From `choose_at` on it may change its goal. At `propose_at` it plans for its whole group."""

    def __init__(
        self,
        brain: Brain,
        knowledge: Knowledge,
        gossip: Gossip,
        planner: Planner,
        choose_at: float,
        propose_at: float,
    ) -> None:
        self._brain, self._knowledge, self._gossip = brain, knowledge, gossip
        self._robot, self._mission = brain.robot, brain.mission
        self._timing = timing(brain.mission)
        self._planner = planner
        self._choose_at, self._propose_at = choose_at, propose_at
        self._paused_until = self._doubt_at = -math.inf
        self._claim_machine = StateMachine(CLAIM_TRANSITIONS, ClaimState.IDLE)
        self._wait = StateMachine(WAIT_TRANSITIONS, WaitState.NOT_WAITING)
        self._stopped_at = math.nan  # when it began to wait FOR_NEWS
        self._chosen_at_revision = -1  # the revision of its knowledge
        self._changes_left, self._progress = _MAX_GOAL_CHANGES, 0
        self._search = knowledge.coverage
        self._covered_from: Point = (math.inf, math.inf)
        spares = brain.mission.robot_count > brain.mission.target_count
        self._heartbeats = HeartbeatMonitor(brain, knowledge, gossip) if spares else None
        self._budget = DrivingBudget(brain.mission) if spares else None

        self._claim: Claim
        self._start_at, self._why = brain.now, ""
        planned = knowledge.claims.get(brain.robot)
        if planned and planned.state in _PLAN_EVENTS:
            self._accept(planned)
        else:
            self._change_claim(ClaimEvent.NO_GOAL, NO_TARGET, brain.position)
        if knowledge.has_plan_for_over(MAX_TEAM) and self._start_at > brain.now:
            self._wait.fire(WaitEvent.IN_LARGE_GROUP)

    def pause(self) -> None:
        """Stand still for a moment, as a neighbour is about to have news."""
        self._paused_until = self._brain.now + self._timing.reaction_time / 2

    def errand(self) -> Errand | None:
        """Return the goal that it would swap, or None while it waits."""
        if self._wait.state is not WaitState.NOT_WAITING:
            return None
        idle = self._claim.state == ClaimState.IDLE
        return Errand(self._claim.target, None if idle else self._goal)

    def take_over(self, errand: Errand) -> None:
        """Claim what a swap has given it, and keep to that until its neighbours have heard."""
        brain = self._brain
        if self._wait.state is WaitState.FOR_SECOND_PLAN:
            self._wait.fire(WaitEvent.START_TIME_REACHED)
        self._wait.fire(WaitEvent.CHOICE_MADE)
        self._start_at = min(self._start_at, brain.now)
        self._choose_at = max(self._choose_at, brain.now + self._timing.reaction_time)
        self._why = swap_reason(errand)
        event = ClaimEvent.SWAPPED_FOR_GOAL if errand.point else ClaimEvent.SWAPPED_FOR_NONE
        self._change_claim(event, errand.target, errand.point or brain.position)

    def _swap(self, swap: Swap) -> None:
        """Swap claims, without waiting to hear the partner's new one."""
        mine, theirs = self._claim, self._knowledge.claims.get(swap.partner)
        self.take_over(swap.errand)
        if theirs and theirs.target == swap.errand.target != NO_TARGET:
            here = self._brain.position
            state = ClaimState.IDLE if mine.state == ClaimState.IDLE else ClaimState.DRIVING
            way = here, (mine.x, mine.y)
            instead = new_claim(swap.partner, theirs, state, mine.target, way, self._brain.now)
            self._knowledge.merge_claims([proposed_claim(theirs, self._robot, instead)])

    def think(self, senses: Senses) -> None:
        """Run one step of the brain: merge what came in, update the claim and intent, and speak."""
        brain, knowledge = self._brain, self._knowledge
        knowledge.locate(brain.position)
        if senses.targets:
            knowledge.sense(senses.targets)
        if senses.packets:
            self._gossip.hear(senses.packets, brain.now)
        if brain.due(self._propose_at):
            knowledge.merge_claims(self._planner.propose(brain.now, brain.position, self._start_at))
            self._propose_at = math.inf
        if (claim := knowledge.claims[self._robot]) is not self._claim:
            if self._wait.state is WaitState.FOR_SECOND_PLAN and claim.state in _PLAN_EVENTS:
                self._accept(claim)
            else:  # it was reported lost, got a late proposal, or restarted
                self._claim_again()
        if senses.swap:
            self._swap(senses.swap)
        if self._claim.state == ClaimState.PARKED and self._higher_id_is_on_target():
            self._give_up_goal(ClaimEvent.HIGHER_ID_ON_TARGET)
        if senses.blocked or senses.stuck:
            self._release_goal(senses)
        if self._claim.state != ClaimState.PARKED:
            if not senses.stuck:
                self._travel()
            brain.intent = self._intent()
        driving = self._claim.state == ClaimState.DRIVING
        if self._heartbeats and not driving:
            self._heartbeats.check()
        brain.due(self._gossip.speak(brain.now, driving and brain.due(self._start_at)))

    @property
    def _goal(self) -> Point:
        return self._claim.x, self._claim.y

    def _change_claim(self, event: ClaimEvent, target: int, goal: Point) -> None:
        self._claim_machine.fire(event)
        self._publish(target, goal)

    def _claim_again(self) -> None:
        """Publish the same claim from the current position, with a newer version."""
        self._publish(self._claim.target, self._goal)

    def _publish(self, target: int, goal: Point) -> None:
        brain, known = self._brain, self._knowledge.claims.get(self._robot)
        way, since = (brain.position, goal), max(brain.now, self._start_at)
        self._claim = new_claim(self._robot, known, self._claim_machine.state, target, way, since)
        self._knowledge.put(self._claim)
        self._knowledge.watch(target)

    def _accept(self, claim: Claim) -> None:
        """Take as its own the claim that a plan made for it."""
        self._claim_machine.fire(_PLAN_EVENTS[claim.state])
        self._claim, self._start_at = claim, claim.since
        self._knowledge.watch(claim.target)
        self._why = f"was assigned target {claim.target}"

    def _give_up_goal(self, event: ClaimEvent) -> None:
        """Become idle where it is, or a step away if that is on a target."""
        spot, mission = self._brain.position, self._mission
        if self._claim.target != NO_TARGET and self._brain.at(self._goal):
            (x, y), middle = self._goal, mission.arena.centre
            bearing = math.atan2(middle[1] - y, middle[0] - x)
            step = 3 * (mission.tolerance + mission.radius)
            aside = x + step * math.cos(bearing), y + step * math.sin(bearing)
            spot = mission.floor.nearest_free(aside, spot) or spot
        self._change_claim(event, NO_TARGET, spot)

    def _release_goal(self, senses: Senses) -> None:
        """Leave a goal that it cannot reach to others. It does not try a blocked target again."""
        claim, brain = self._claim, self._brain
        if claim.state == ClaimState.IDLE or (senses.blocked and self._goal != brain.intent.goal):
            return
        there = math.dist(brain.position, self._goal) <= self._mission.tolerance
        if claim.state == ClaimState.DRIVING or not there:
            if senses.blocked:
                self._planner.out_of_reach.add(claim.target)
            self._change_claim(ClaimEvent.OUT_OF_REACH, NO_TARGET, brain.position)

    def _higher_id_is_on_target(self) -> bool:
        """Return whether a higher id that is parked on the same target was heard in this step."""
        for rival in self._knowledge.parked.get(self._claim.target, ()):
            if rival > self._robot and self._gossip.heard_at(rival) == self._brain.now:
                return True
        return False

    def _travel(self) -> None:
        """Choose again if there is cause, and park on reaching the target."""
        brain, timers, wait = self._brain, self._timing, self._wait
        if wait.state is WaitState.FOR_SECOND_PLAN:
            if not brain.due(self._start_at):
                return
            wait.fire(WaitEvent.START_TIME_REACHED)
        search, budget = self._update_coverage(), self._budget
        budget_begins = budget and not search and budget.update(brain.now, brain.position)
        if budget_begins and self._claim.target != NO_TARGET and not self._can_afford(self._goal):
            self._give_up_goal(ClaimEvent.NO_GOAL)
        if self._claim.state == ClaimState.IDLE:
            self._doubt_taken_targets()
            self._reconsider(search)
        elif self._claim.target == NO_TARGET:
            if search and not search.is_seen(self._goal):
                self._reconsider(search)
            else:
                self._choose(search)
        elif self._knowledge.is_taken(self._claim.target, self._robot, brain.at(self._goal)):
            # Whoever told it has more to tell. Driving on before hearing that would be a waste.
            if wait.state is WaitState.NOT_WAITING:
                wait.fire(WaitEvent.TARGET_TAKEN)
                self._stopped_at = brain.now
            in_sync_at = max(self._gossip.mismatch_at, self._stopped_at) + 1.5 * timers.round_trip
            if brain.due(min(in_sync_at, self._stopped_at + timers.reaction_time)):
                self._choose(search)
        else:
            if wait.state is WaitState.FOR_NEWS:
                wait.fire(WaitEvent.TARGET_FREED)
            if not brain.at(self._goal):
                self._reconsider(search)

        if self._claim.state == ClaimState.DRIVING and wait.state is WaitState.NOT_WAITING:
            if self._claim.target != NO_TARGET and brain.at(self._goal):
                self._change_claim(ClaimEvent.TARGET_REACHED, self._claim.target, self._goal)
                self._knowledge.drop_matrix()
            elif self._is_behind():
                self._claim_again()

    def _doubt_taken_targets(self) -> None:
        """Mark all targets as free if all seem taken, as with no spares that cannot be so."""
        knowledge, brain = self._knowledge, self._brain
        if isinstance(knowledge, LocalKnowledge) and not self._budget:
            self._doubt_at = max(self._doubt_at, self._claim.since + self._gossip.heartbeat)
            if brain.due(self._doubt_at):
                self._doubt_at = brain.after(self._gossip.heartbeat)
                if knowledge.taken.mask().all():
                    knowledge.free_all()

    def _is_behind(self) -> bool:
        """Return whether this robot lags well behind where its claim says that it should be."""
        claim, speed = self._claim, self._mission.speed
        driven = speed * (self._brain.now - claim.since)
        start, position = (claim.from_x, claim.from_y), self._brain.position
        if self._mission.map:
            path, length = claimed_path(self._mission.floor, start, self._goal)
            lag = math.dist(position, point_along(path, driven)) + max(driven - length, 0.0)
        else:
            lag = math.dist(position, self._goal) - (math.dist(start, self._goal) - driven)
        return lag > speed * self._timing.reaction_time * 2 / 3

    def _reconsider(self, search: SearchGrid | None) -> None:
        """Choose again on news or when a review is due, up to `_MAX_GOAL_CHANGES` times."""
        knowledge = self._knowledge
        if knowledge.progress > self._progress:
            self._changes_left, self._progress = _MAX_GOAL_CHANGES, knowledge.progress
        driving = self._claim.state == ClaimState.DRIVING
        planner = self._planner
        if knowledge.revision == self._chosen_at_revision:
            review_at = planner.review_at
        elif not driving or knowledge.watched_claimed_at > self._chosen_at_revision:
            review_at = -math.inf
        else:
            review_at = min(planner.review_at, planner.next_news_review_at)
        if (self._changes_left or not driving) and self._brain.due(max(review_at, self._choose_at)):
            before = self._claim
            self._choose(search)
            self._changes_left -= driving and self._claim is not before

    def _choose(self, search: SearchGrid | None) -> None:
        """Ask the planner for a goal, and claim it."""
        brain, claim = self._brain, self._claim
        goal = self._planner.choose(brain.now, brain.position, search)
        if goal is None and search and not len(search.unseen_patches(brain.position).ids):
            # All the ground has been seen and targets are missing: a detector has missed one.
            self._search = search.for_next_search()
            goal = self._planner.choose(brain.now, brain.position, self._search)
        if goal and self._budget and not (self._is_bound_for(goal) or self._can_afford(goal.point)):
            goal = None
            self._planner.review_at = min(self._planner.review_at, self._budget.next_round_at)
        large_group = self._planner.large_group_starts_at > brain.now + self._timing.reaction_time
        self._wait.fire(WaitEvent.IN_LARGE_GROUP if large_group else WaitEvent.CHOICE_MADE)
        if large_group:
            self._start_at = self._planner.large_group_starts_at
            self._claim_again()
        elif goal is None:
            if claim.state != ClaimState.IDLE:
                self._give_up_goal(ClaimEvent.NO_GOAL)
        elif not self._is_bound_for(goal):
            self._why = goal.why
            self._change_claim(ClaimEvent.GOAL_ASSIGNED, goal.target, goal.point)
        self._chosen_at_revision = self._knowledge.revision
        self._choose_at = brain.now + 2 * self._timing.hello_period
        brain.due(max(self._planner.review_at, self._choose_at))

    def _can_afford(self, goal: Point) -> bool:
        return not self._budget or self._budget.allows(goal, len(self._knowledge.claims))

    def _is_bound_for(self, goal: Goal) -> bool:
        same = goal.point == self._goal if goal.target == NO_TARGET else True
        return (
            self._claim.state == ClaimState.DRIVING and self._claim.target == goal.target and same
        )

    def _update_coverage(self) -> SearchGrid | None:
        """Mark the cells in view. Return the grid to search, or None if every target is known."""
        brain, search = self._brain, self._search
        if not search or self._knowledge.knows_every_target:
            return None
        at_goal = self._claim.state == ClaimState.DRIVING and brain.at(self._goal)
        if at_goal or math.dist(brain.position, self._covered_from) > search.r_sense / 4:
            self._covered_from = brain.position
            words = list(search.visible_from(brain.position))
            if at_goal:  # or as near as a body can get
                words.append(search.cell_at(self._goal))
            if search is self._knowledge.coverage:
                self._knowledge.merge_words(words)
            else:  # a second search is its own
                search.mark(words)
        return search

    def _intent(self) -> Intent:
        claim, due = self._claim, self._brain.due
        if claim.state == ClaimState.PARKED:
            return Intent(Role.ARRIVED, self._goal, f"is on target {claim.target}", Hold.EXACT)
        if claim.state == ClaimState.IDLE:
            why = "knows of no target that needs it"
            if self._goal == (claim.from_x, claim.from_y):
                return Intent(Role.SPARE, None, why, Hold.LOOSE)
            return Intent(Role.SPARE, self._goal, why, Hold.NEAR)  # steps off another's target
        if self._wait.state is WaitState.FOR_NEWS:
            why = f"heard that target {claim.target} is taken"
        elif not due(self._start_at):
            why = "lets smaller groups come and find its own"
        elif not due(self._paused_until):
            why = "waits for a neighbour's census"
        elif claim.target == NO_TARGET:
            return Intent(Role.EXPLORING, self._goal, self._why, Hold.NEAR)
        else:
            return Intent(Role.DRIVING, self._goal, self._why, Hold.EXACT)
        return Intent(Role.WAITING, None, why, Hold.NEAR)
