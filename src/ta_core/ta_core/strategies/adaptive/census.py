"""The census: each connected group collects its robots and targets at one solver, once.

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
from enum import Enum, auto

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import EVERYONE, NO_TARGET, Packet, Sighting
from ta_core.strategies.adaptive.facts import (
    Facts,
    is_plausible_sighting,
)
from ta_core.strategies.adaptive.plan import Plan, make_plan
from ta_core.strategies.adaptive.timing import timing
from ta_core.strategies.claims import ClaimState, is_plausible_claim, new_claim, plausible_area
from ta_core.strategies.multipart import Reassembler
from ta_core.strategies.state_machine import StateMachine

# In all of them `rank` is the root, `group` the sender's parent and `stage` its depth.
JOIN = "join"
ASK = "ask"  # a JOIN that wants an answer
REPORT = "report"  # `sequence` counts the sender's reports
PLAN = "plan"  # `time` is the plan's duration, and its claims count time from when it arrives
OUT = "out"  # the sender has a plan
KINDS = frozenset((JOIN, ASK, REPORT, PLAN, OUT))

_NO_PARENT = -1


class CensusState(Enum):
    COLLECTING = auto()  # waits for its neighbours to join the tree, and its children to report
    REPORTED = auto()  # has reported to its parent, and waits for the plan
    DISTRIBUTING = auto()  # has the plan, and waits for its children to acknowledge it
    DONE = auto()


class CensusEvent(Enum):
    HIGHER_ROOT_HEARD = auto()
    CHILD_REPORTED = auto()
    REPORT_SENT = auto()
    PLAN_RECEIVED = auto()
    PLAN_SOLVED = auto()  # by a root, or by a robot that has lost its parent
    NO_CHILD_LEFT = auto()


TRANSITIONS = {
    CensusState.COLLECTING: {
        CensusEvent.HIGHER_ROOT_HEARD: CensusState.COLLECTING,
        CensusEvent.CHILD_REPORTED: CensusState.COLLECTING,
        CensusEvent.REPORT_SENT: CensusState.REPORTED,
        CensusEvent.PLAN_RECEIVED: CensusState.DISTRIBUTING,
        CensusEvent.PLAN_SOLVED: CensusState.DISTRIBUTING,
    },
    CensusState.REPORTED: {
        CensusEvent.HIGHER_ROOT_HEARD: CensusState.COLLECTING,
        CensusEvent.CHILD_REPORTED: CensusState.COLLECTING,
        CensusEvent.PLAN_RECEIVED: CensusState.DISTRIBUTING,
        CensusEvent.PLAN_SOLVED: CensusState.DISTRIBUTING,
    },
    CensusState.DISTRIBUTING: {CensusEvent.NO_CHILD_LEFT: CensusState.DONE},
    CensusState.DONE: {},
}


class Census:
    """One robot's part. Call `hear` and then `advance`, again at `wake_at`, until it is `done`."""

    def __init__(self, robot: int, mission: Mission, send: Callable[[Packet], None]) -> None:
        self.plan: Plan | None = None  # set from DISTRIBUTING on
        self.wake_at = -math.inf
        self.neighbours: dict[int, int] = {}  # the highest root that each is known to follow
        self._robot, self._mission, self._send = robot, mission, send
        self._timing = timing(mission)
        self._machine = StateMachine(TRANSITIONS, CensusState.COLLECTING)
        self.started_at = self._announce_at = self._listen_until = math.nan
        self._announcements = 0
        self._unanswered: dict[int, int] = {}  # by neighbour, requests since it was last heard
        self._join_tree(robot, _NO_PARENT, 0)

    @property
    def done(self) -> bool:
        """Whether this robot and its children have the plan."""
        return self._machine.state is CensusState.DONE

    @property
    def _has_reported(self) -> bool:
        return self._machine.state is CensusState.REPORTED

    def _join_tree(self, root: int, parent: int, depth: int) -> None:
        self._root, self._parent, self._depth = root, parent, depth
        self._must_announce = True
        self._outside_tree = set(self.neighbours) - {parent}  # as far as this robot knows
        self._children: dict[int, Facts | None] = {}  # and their reports
        self._incoming = Reassembler()
        self._report: list[Packet] = []
        self._reports_made = 0
        self._ask_at = math.inf

    def hear(self, packets: Sequence[Packet]) -> None:
        """Take in the packets of one step, and answer the requests among them."""
        invitations = [p for p in packets if p.rank > self._root and p.kind in (JOIN, ASK)]
        if invitations and not self.plan:
            best = max(invitations, key=lambda packet: (packet.rank, -packet.stage))
            depth = min(max(best.stage, 0), self._mission.robot_count) + 1
            self._machine.fire(CensusEvent.HIGHER_ROOT_HEARD)
            self._join_tree(best.rank, best.sender, depth)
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
                    self._outside_tree.discard(sender)
                    self._hear_in_tree(packet)
                elif self.neighbours.setdefault(sender, packet.rank) < self._root:
                    self._outside_tree.add(sender)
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
                self._children[sender] = facts
                self._machine.fire(CensusEvent.CHILD_REPORTED)
        elif packet.kind == PLAN and sender == self._parent and (facts := self._assemble(packet)):
            self._send(self._packet(OUT, sender))
            self._adopt(Plan(facts, packet.time), CensusEvent.PLAN_RECEIVED)

    def _assemble(self, packet: Packet) -> Facts | None:
        """Return the plausible rows of a report or plan, if `packet` completes it."""
        message = self._incoming.add(packet)
        if message is None:
            return None
        area = plausible_area(self._mission.arena)
        return Facts(
            [row for row in message.claims if is_plausible_claim(row, area)],
            [row for row in message.sightings if is_plausible_sighting(row, area)],
            message.words,
        )

    def _answer(self, asker: int) -> None:
        if asker == self._parent and self._has_reported:
            for part in self._report:
                self._send(part)
        elif not self._must_announce:
            self._send(self._packet(JOIN, asker))

    def _drop(self, neighbour: int) -> None:
        """Stop waiting for `neighbour`. A report that it has made still counts."""
        self._outside_tree.discard(neighbour)
        if self.plan or self._children.get(neighbour) is None:
            self._children.pop(neighbour, None)
        if neighbour == self._parent and not self.plan:
            self._parent = _NO_PARENT

    def advance(self, now: float, position: Point, sightings: Sequence[Sighting]) -> None:
        """Send what is due, and report or solve once nobody is awaited."""
        if math.isnan(self.started_at):
            self.started_at = now
        soon = now + self._timing.tick / 2
        if not self.plan:
            self._announce(now)
        if soon >= self._ask_at:
            self._ask(now)
        ready = soon >= self._listen_until and not (self._outside_tree or self._awaited_children())
        if ready and not self.plan and (self._parent == _NO_PARENT or not self._has_reported):
            self._report_or_solve(now, self._subtree_facts(position, sightings))
        if self.plan and self._ask_at == -math.inf:
            self._ask(now)
        if self._machine.state is CensusState.DISTRIBUTING and not self._children:
            self._machine.fire(CensusEvent.NO_CHILD_LEFT)
        timers = self._announce_at, self._listen_until
        self.wake_at = min([self._ask_at, *(time for time in timers if time > soon)])

    def _announce(self, now: float) -> None:
        """Say which tree this robot is in: on joining one, and a few times at the start."""
        timers = self._timing
        if self._must_announce or now + timers.tick / 2 >= self._announce_at:
            self._send(self._packet(JOIN, EVERYONE))
            self._announcements += 1
            more = self._announcements < timers.broadcasts
            self._announce_at = now + 2 * timers.tick if more else math.inf
            if self._announcements <= timers.broadcasts:
                self._listen_until = math.inf if more else now + timers.round_trip
            if self._must_announce:
                self._must_announce, self._ask_at = False, now + 1.5 * timers.round_trip

    def _awaited_children(self) -> list[int]:
        return [child for child, report in self._children.items() if self.plan or report is None]

    def _ask(self, now: float) -> None:
        """Ask everyone that this robot waits for, and give up on those who never answer."""
        awaited = {*self._outside_tree, *self._awaited_children()}
        if self._has_reported and self._parent != _NO_PARENT:
            awaited.add(self._parent)
        urgent = bool(self._outside_tree or self.plan or awaited & self._unanswered.keys())
        for neighbour in sorted(awaited):
            self._unanswered[neighbour] = self._unanswered.get(neighbour, 0) + 1
            if self._unanswered[neighbour] > self._timing.requests:
                self._drop(neighbour)
            elif self.plan:
                self._send_plan(self.plan, neighbour)
            else:
                self._send(self._packet(ASK, neighbour))
        # A larger fleet's wave takes longer, so most of its questions would be for nothing.
        slow_retry = max(2.0, math.sqrt(self._mission.robot_count) / 4)
        self._ask_at = now + self._timing.round_trip * (1.5 if urgent else slow_retry)

    def _subtree_facts(self, position: Point, sightings: Sequence[Sighting]) -> Facts:
        """Return this robot's position and sightings, with those that its children reported."""
        claims = [
            new_claim(self._robot, None, ClaimState.IDLE, NO_TARGET, (position, position), 0.0)
        ]
        seen = {row.target: row for row in sightings}
        for report in filter(None, self._children.values()):
            claims += report.claims
            seen.update((row.target, row) for row in report.sightings)
        return Facts(claims, list(seen.values()))

    def _report_or_solve(self, now: float, subtree: Facts) -> None:
        if self._parent == _NO_PARENT:
            self._adopt(
                make_plan(subtree, self._mission, now - self.started_at), CensusEvent.PLAN_SOLVED
            )
            return
        self._reports_made += 1
        header = self._packet(REPORT, self._parent)._replace(sequence=self._reports_made)
        self._report = subtree.packets(header)
        self._machine.fire(CensusEvent.REPORT_SENT)
        self._answer(self._parent)

    def _adopt(self, plan: Plan, event: CensusEvent) -> None:
        self._machine.fire(event)
        self.plan, self._ask_at, self._announce_at = plan, -math.inf, math.inf
        self._outside_tree.clear()
        self._unanswered.clear()

    def _send_plan(self, plan: Plan, child: int) -> None:
        facts, report = plan.facts, self._children[child]
        if plan.is_sent_in_part(self._mission) and report:
            subtree = {claim.robot for claim in report.claims}
            claims = [claim for claim in facts.claims if claim.robot in subtree]
            facts = Facts(claims, words=facts.words)
        for part in facts.packets(self._packet(PLAN, child)._replace(time=plan.duration)):
            self._send(part)

    def _packet(self, kind: str, receiver: int) -> Packet:
        return Packet(kind, receiver, rank=self._root, group=self._parent, stage=self._depth)
