"""The start: each connected group gathers its robots and targets at one solver, once.

This is an echo wave with extinction. Every robot starts a tree of its own, and joins the tree of
any higher root that it hears of. Once all its neighbours are in its tree and all its children
have reported, it reports to its parent. The root solves, and the plan goes back down. Nobody
moves before its children have the plan, so the tree stays whole for as long as it is needed.

Nothing is acknowledged on the way up. A robot asks again for whatever it is waiting for, and a
neighbour that never answers is left out. A robot that loses its parent solves for its own
subtree, so a death or a restart splits the group and stops nobody.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import EVERYONE, NO_TARGET, Packet, Sighting
from ta_core.strategies.adaptive.facts import (
    Facts,
    State,
    is_plausible,
    is_target,
    new_claim,
    surroundings,
)
from ta_core.strategies.adaptive.plan import Plan, make_plan
from ta_core.strategies.adaptive.timing import timing

# In all of them `rank` is the root, `group` the sender's parent and `stage` its depth.
JOIN = "join"
ASK = "ask"  # a JOIN that wants an answer
REPORT = "report"  # `sequence` counts the sender's reports
PLAN = "plan"  # `time` is the plan's duration, and its claims count time from when it arrives
OUT = "out"  # the sender has a plan
KINDS = frozenset((JOIN, ASK, REPORT, PLAN, OUT))

_NOBODY = -1


class Census:
    """One robot's part. Call `hear` and then `advance`, again at `wake_at`, until it is `over`."""

    def __init__(self, robot: int, mission: Mission, send: Callable[[Packet], None]) -> None:
        self.plan: Plan | None = None
        self.over = False
        self.wake_at = -math.inf
        self.neighbours: dict[int, int] = {}  # the highest root that each is known to follow
        self._robot, self._mission, self._send = robot, mission, send
        self._timing = timing(mission)
        self.began = self._announce_at = self._listen_until = math.nan
        self._announcements = 0
        self._unanswered: dict[int, int] = {}
        self._follow(robot, _NOBODY, 0)

    def _follow(self, root: int, parent: int, depth: int) -> None:
        self._root, self._parent, self._depth = root, parent, depth
        self._joined = True  # and not yet said so
        self._behind = set(self.neighbours) - {parent}  # not known to be in this tree
        self._children: dict[int, Facts | None] = {}  # and their reports
        self._pages: dict[tuple[int, int], dict[int, Packet]] = {}
        self._report: list[Packet] = []
        self._reports_made = 0
        self._ask_at = math.inf

    def hear(self, packets: Sequence[Packet]) -> None:
        calls = [p for p in packets if p.rank > self._root and p.kind in (JOIN, ASK)]
        if calls and not self.plan:
            best = max(calls, key=lambda packet: (packet.rank, -packet.stage))
            depth = min(max(best.stage, 0), self._mission.robot_count) + 1
            self._follow(best.rank, best.sender, depth)
        for packet in packets:
            sender = packet.sender
            if packet.kind == OUT:
                self._drop(sender)
            elif self.plan:
                if packet.kind in (ASK, PLAN) and sender not in self._children:
                    self._send(self._packet(OUT, sender))
            elif packet.kind in KINDS:
                self._unanswered.pop(sender, None)
                if packet.rank == self._root:
                    self.neighbours[sender] = packet.rank
                    self._behind.discard(sender)
                    self._hear_in_tree(packet)
                elif self.neighbours.setdefault(sender, packet.rank) < self._root:
                    self._behind.add(sender)
                if packet.kind == ASK:
                    self._answer(sender)

    def _hear_in_tree(self, packet: Packet) -> None:
        sender = packet.sender
        if sender == self._parent and packet.stage >= self._depth:
            self._drop(sender)  # it has restarted, and rejoined further down
        if packet.group == self._robot:
            self._children.setdefault(sender, None)
        elif sender in self._children:
            del self._children[sender]  # likewise
        if packet.kind == REPORT and sender in self._children:
            if facts := self._assemble(packet):
                self._children[sender], self._report = facts, []
        elif packet.kind == PLAN and sender == self._parent and (facts := self._assemble(packet)):
            self._send(self._packet(OUT, sender))
            self._adopt(Plan(facts, packet.time))

    def _assemble(self, packet: Packet) -> Facts | None:
        """Return a long message when its last part first comes in."""
        pages = self._pages.setdefault((packet.sender, packet.sequence), {})
        if packet.part in pages:
            return None
        pages[packet.part] = packet
        if len(pages) != packet.parts:
            return None
        claims, sightings, words = Facts.of(list(pages.values()))
        room = surroundings(self._mission.arena)
        return Facts(
            [row for row in claims if is_plausible(row, room)],
            [row for row in sightings if is_target(row, room)],
            words,
        )

    def _answer(self, asker: int) -> None:
        if asker == self._parent and self._report:
            for page in self._report:
                self._send(page)
        elif not self._joined:
            self._send(self._packet(JOIN, asker))

    def _drop(self, neighbour: int) -> None:
        self._behind.discard(neighbour)
        if self.plan or self._children.get(neighbour) is None:
            self._children.pop(neighbour, None)
        if neighbour == self._parent and not self.plan:
            self._parent = _NOBODY

    def advance(self, now: float, position: Point, sightings: Sequence[Sighting]) -> None:
        if math.isnan(self.began):
            self.began = now
        soon = now + self._timing.tick / 2
        if not self.plan:
            self._announce(now)
        if soon >= self._ask_at:
            self._ask(now)
        ready = soon >= self._listen_until and not (self._behind or self._awaited_children())
        if ready and not self.plan and (self._parent == _NOBODY or not self._report):
            self._conclude(now, self._gather(position, sightings))
        if self.plan and self._ask_at == -math.inf:
            self._ask(now)
        self.over = self.plan is not None and not self._children
        timers = self._announce_at, self._listen_until
        self.wake_at = min([self._ask_at, *(time for time in timers if time > soon)])

    def _announce(self, now: float) -> None:
        """Say which tree this robot is in: on joining one, and a few times at the start."""
        pace = self._timing
        if self._joined or now + pace.tick / 2 >= self._announce_at:
            self._send(self._packet(JOIN, EVERYONE))
            self._announcements += 1
            more = self._announcements < pace.repeats
            self._announce_at = now + 2 * pace.tick if more else math.inf
            if self._announcements <= pace.repeats:
                self._listen_until = math.inf if more else now + pace.round_trip
            if self._joined:
                self._joined, self._ask_at = False, now + 1.5 * pace.round_trip

    def _awaited_children(self) -> list[int]:
        return [child for child, report in self._children.items() if self.plan or report is None]

    def _ask(self, now: float) -> None:
        """Ask everyone that this robot waits for, and give up on those who never answer."""
        awaited = {*self._behind, *self._awaited_children()}
        if self._report and not (self._parent == _NOBODY or self.plan):
            awaited.add(self._parent)
        urgent = bool(self._behind or self.plan or awaited & self._unanswered.keys())
        for neighbour in sorted(awaited):
            self._unanswered[neighbour] = self._unanswered.get(neighbour, 0) + 1
            if self._unanswered[neighbour] > self._timing.tries:
                self._drop(neighbour)
            elif self.plan:
                self._hand_down(self.plan, neighbour)
            else:
                self._send(self._packet(ASK, neighbour))
        # A larger fleet's wave takes longer, so most of its questions would be for nothing.
        leisure = max(2.0, math.sqrt(self._mission.robot_count) / 4)
        self._ask_at = now + self._timing.round_trip * (1.5 if urgent else leisure)

    def _gather(self, position: Point, sightings: Sequence[Sighting]) -> Facts:
        claims = [new_claim(self._robot, None, State.IDLE, NO_TARGET, (position, position), 0.0)]
        seen = {row.target: row for row in sightings}
        for report in filter(None, self._children.values()):
            claims += report.claims
            seen.update((row.target, row) for row in report.sightings)
        return Facts(claims, list(seen.values()))

    def _conclude(self, now: float, subtree: Facts) -> None:
        if self._parent == _NOBODY:
            self._adopt(make_plan(subtree, self._mission, now - self.began))
            return
        self._reports_made += 1
        envelope = self._packet(REPORT, self._parent)._replace(sequence=self._reports_made)
        self._report = subtree.pages(envelope)
        self._answer(self._parent)

    def _adopt(self, plan: Plan) -> None:
        self.plan, self._ask_at, self._announce_at = plan, -math.inf, math.inf
        self._behind.clear()
        self._unanswered.clear()

    def _hand_down(self, plan: Plan, child: int) -> None:
        facts, report = plan.facts, self._children[child]
        if plan.is_excerpt(self._mission) and report:
            subtree = {claim.robot for claim in report.claims}
            facts = Facts([claim for claim in facts.claims if claim.robot in subtree])
        for page in facts.pages(self._packet(PLAN, child)._replace(time=plan.duration)):
            self._send(page)

    def _packet(self, kind: str, receiver: int) -> Packet:
        return Packet(kind, receiver, rank=self._root, group=self._parent, stage=self._depth)
