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
from ta_core.robot.brain import Brain, Intent, Role, Senses
from ta_core.strategies.multipart import Reassembler, split
from ta_core.strategies.paper.sweep_plan import Lanes, SweepPlan

_SWEEP = "sweep"
_MOST_SURVEYS = 3  # a body that has to go round others can miss a target


class Sweep:
    """One robot's part in the sweep."""

    def __init__(self, brain: Brain) -> None:
        self.end = math.inf
        self.is_sweeper = False
        self._brain, self._plan = brain, SweepPlan(brain.mission)
        self._turn: int | None = None
        self._best: tuple[int, int] | None = None  # the claim that wins so far: (-turn, robot)
        self._sensed: dict[int, TargetAt] = {}
        self._lists = Reassembler()
        self._told: tuple[TargetAt, ...] = ()  # the first list that came in whole
        self._route: list[Point] = []
        self._surveys = 0
        self._telling = False
        self._speak_at = self._set_off_at = -math.inf

    @property
    def targets(self) -> tuple[TargetAt, ...]:
        """The targets that a sweeper told in full, or else those that this robot has sensed."""
        return self._told or tuple(self._sensed.values())

    def step(self, senses: Senses) -> bool:
        """Return whether the sweep is over."""
        brain, plan = self._brain, self._plan
        if self._turn is None:
            self._turn = plan.turn(brain.position)
        self._sensed.update((row.target, row) for row in senses.targets)
        for packet in senses.packets:
            if packet.kind == _SWEEP:
                self._hear(packet)
        if self._best is None and brain.due(plan.time_of(self._turn)):
            self.is_sweeper, self._best = True, (-self._turn, brain.robot)
            self._set_off_at = plan.time_of(self._turn) + plan.claiming
            self._start_survey(plan.survey_from(self._turn), self._set_off_at)
        if self._route:
            self._drive()
        if self._route or brain.intent.role is Role.FAILED:
            return False
        brain.intent = Intent(Role.WAITING, None, "waits for the sweep to end")
        return brain.due(self.end)

    def _hear(self, packet: Packet) -> None:
        claim = packet.rank, packet.sender
        if self._best is None or claim >= self._best:
            self.end = max(self.end, packet.time) if claim == self._best else packet.time
            self._best, self.is_sweeper, self._route = claim, False, []
        if packet.targets and not self._told and (message := self._lists.add(packet)):
            self._told = message.targets

    def _start_survey(self, route: list[Point], start: float) -> None:
        self._route, self._surveys = route, self._surveys + 1
        self.end = start + self._plan.duration(route)

    def _drive(self) -> None:
        brain, plan = self._brain, self._plan
        if not brain.due(self._set_off_at):
            self._speak(brain.mission.hop)
            return
        while self._route and brain.at(self._route[0]):
            corner = self._route.pop(0)
            if not (self._route or self._telling):
                self._end_survey(corner)
            self._speak_at = -math.inf
        self._speak(plan.pause(plan.telling if self._telling else plan.survey))
        if self._route and self._telling:
            brain.intent = Intent(Role.COURIER, self._route[0], "tells everyone the targets")
        elif self._route:
            brain.intent = Intent(Role.EXPLORING, self._route[0], "sweeps the arena for targets")

    def _end_survey(self, corner: Point) -> None:
        brain, plan = self._brain, self._plan
        found, wanted = len(self._sensed), brain.mission.target_count
        if found >= wanted:
            self._route, self._telling = plan.telling_from(corner), True
        elif self._surveys < _MOST_SURVEYS:
            closer = Lanes(brain.mission.arena, plan.survey.number * 2**self._surveys)
            crossing = brain.mission.travel_time(brain.mission.arena.diagonal)
            self._start_survey(closer.path(), brain.now + crossing)
        else:
            why = f"its sweep found only {found} of the {wanted} targets"
            brain.intent = Intent(Role.FAILED, None, why)

    def _speak(self, pause: float) -> None:
        brain = self._brain
        if self._best and brain.due(self._speak_at):
            targets = tuple(self._sensed.values()) if self._telling else ()
            for packet in split(Packet(_SWEEP, rank=self._best[0], time=self.end, targets=targets)):
                brain.send(packet)
            self._speak_at = brain.after(pause)
