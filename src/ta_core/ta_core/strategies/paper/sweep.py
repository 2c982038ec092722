"""Section VI-C: one robot finds every target, and tells the others.

A robot that has heard of no sweeper by its cell's turn claims the sweep. Of those that claim,
the earliest turn and then the highest id wins. The sweeper repeats its claim as it surveys, so
no later robot starts. Then it drives over the arena again, and broadcasts the targets. Every
claim says when the sweep will be over, and all robots start their strategy then.

The broadcasts are not acknowledged. A robot that misses the targets makes no local match, and
one that misses every claim sweeps too: either costs distance, and the mission still completes.
"""

from __future__ import annotations

import math

from ta_core.model.geometry import Point
from ta_core.model.packets import Packet, TargetAt
from ta_core.robot.brain import Brain, Hold, Intent, Role, Senses
from ta_core.strategies.multipart import Reassembler, split
from ta_core.strategies.paper.states import SWEEP_TRANSITIONS, SweepEvent, SweepState
from ta_core.strategies.paper.sweep_plan import Lanes, SweepPlan
from ta_core.strategies.state_machine import StateMachine

_SWEEP = "sweep"
_MAX_SURVEYS = 3  # a body that has to go round others can miss a target


class Sweep:
    """One robot's part in the sweep. `SWEEP_TRANSITIONS` has the states."""

    def __init__(self, brain: Brain) -> None:
        self.end = math.inf
        self._machine = StateMachine(SWEEP_TRANSITIONS, SweepState.AWAITING_TURN)
        self._brain, self._plan = brain, SweepPlan(brain.mission)
        self._turn: int | None = None
        self._best: tuple[int, int] | None = None  # the claim that wins so far: (-turn, robot)
        self._sensed: dict[int, TargetAt] = {}
        self._lists = Reassembler()
        self._received: tuple[TargetAt, ...] = ()  # the first list that came in whole
        self._route: list[Point] = []
        self._surveys = 0
        self._send_at = self._set_off_at = -math.inf

    @property
    def is_sweeper(self) -> bool:
        return self._machine.state not in (SweepState.AWAITING_TURN, SweepState.LISTENING)

    @property
    def _broadcasting(self) -> bool:
        return self._machine.state is SweepState.BROADCASTING

    @property
    def targets(self) -> tuple[TargetAt, ...]:
        """The full list that a sweeper broadcast, or else those that this robot has sensed."""
        return self._received or tuple(self._sensed.values())

    def step(self, senses: Senses) -> bool:
        """Return whether the sweep is over."""
        brain, plan, machine = self._brain, self._plan, self._machine
        if self._turn is None:
            self._turn = plan.turn(brain.position)
        self._sensed.update((row.target, row) for row in senses.targets)
        for packet in senses.packets:
            if packet.kind == _SWEEP:
                self._hear(packet)
        if machine.state is SweepState.AWAITING_TURN and brain.due(plan.time_of(self._turn)):
            machine.fire(SweepEvent.TURN_CAME)
            self._best = -self._turn, brain.robot
            self._set_off_at = plan.time_of(self._turn) + plan.claiming
            self._start_survey(plan.survey_from(self._turn), self._set_off_at)
        if self._route:
            self._drive()
        if self._route or machine.state is SweepState.FAILED:
            return False
        brain.intent = Intent(Role.WAITING, None, "waits for the sweep to end", Hold.NEAR)
        return brain.due(self.end)

    def _hear(self, packet: Packet) -> None:
        claim = packet.rank, packet.sender
        if self._best is None or claim >= self._best:
            self.end = max(self.end, packet.time) if claim == self._best else packet.time
            self._best, self._route = claim, []
            self._machine.fire(SweepEvent.WINNING_CLAIM_HEARD)
        if packet.targets and not self._received and (message := self._lists.add(packet)):
            self._received = message.targets

    def _start_survey(self, route: list[Point], start: float) -> None:
        self._route, self._surveys = route, self._surveys + 1
        self.end = start + self._plan.duration(route)

    def _drive(self) -> None:
        brain, plan = self._brain, self._plan
        if not brain.due(self._set_off_at):
            self._send_claim(brain.mission.hop)
            return
        while self._route and brain.at(self._route[0]):
            corner = self._route.pop(0)
            if not (self._route or self._broadcasting):
                self._end_survey(corner)
            self._send_at = -math.inf
        self._send_claim(plan.pause(plan.broadcast if self._broadcasting else plan.survey))
        if self._route and self._broadcasting:
            brain.intent = Intent(
                Role.COURIER, self._route[0], "tells everyone the targets", Hold.NEAR
            )
        elif self._route:
            brain.intent = Intent(
                Role.EXPLORING, self._route[0], "sweeps the arena for targets", Hold.NEAR
            )
        elif self._broadcasting:
            self._machine.fire(SweepEvent.ROUTE_ENDED)

    def _end_survey(self, corner: Point) -> None:
        brain, plan = self._brain, self._plan
        found, wanted = len(self._sensed), brain.mission.target_count
        if found >= wanted:
            self._machine.fire(SweepEvent.ALL_TARGETS_FOUND)
            self._route = plan.broadcast_from(corner)
        elif self._surveys < _MAX_SURVEYS:
            closer = Lanes(brain.mission.arena, plan.survey.number * 2**self._surveys)
            crossing = brain.mission.travel_time(brain.mission.arena.diagonal)
            self._start_survey(closer.path(), brain.now + crossing)
        else:
            self._machine.fire(SweepEvent.SURVEYS_USED_UP)
            why = f"its sweep found only {found} of the {wanted} targets"
            brain.intent = Intent(Role.FAILED, None, why, Hold.LOOSE)

    def _send_claim(self, pause: float) -> None:
        brain = self._brain
        if self._best and brain.due(self._send_at):
            targets = tuple(self._sensed.values()) if self._broadcasting else ()
            for packet in split(Packet(_SWEEP, rank=self._best[0], time=self.end, targets=targets)):
                brain.send(packet)
            self._send_at = brain.after(pause)
