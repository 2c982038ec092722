"""Carries a report to its meetings, and hands it over. `HANDOVER_TRANSITIONS` has the states.

Every robot starts as the holder of a report on itself. Holders meet, as their legs say, and the
lower hands its report to the higher:

    call      a courier on the move asks who is there
    offer     a holder that stands still will take reports
    report    the lower one stops and sends its report
    taken     the higher one now speaks for it, and will come back to this spot with orders
    refused   it cannot take it now, so the lower one carries on

A report is never dropped before it is taken. So a holder that misses a meeting drives on to the
next itself, and at the last they wait for each other until one holds the whole fleet.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ta_core.model.geometry import Point
from ta_core.model.packets import EVERYONE, Packet, RobotAt
from ta_core.robot.brain import Brain, Hold, Intent, Role
from ta_core.strategies.paper.itinerary import Leg, MeetingTiming
from ta_core.strategies.paper.link import Link, Transfer, retry_timeout
from ta_core.strategies.paper.report import Report
from ta_core.strategies.paper.states import HANDOVER_TRANSITIONS, HandoverEvent, HandoverState
from ta_core.strategies.state_machine import StateMachine

CALL, OFFER, REPORT, TAKEN, REFUSED = "call", "offer", "report", "taken", "refused"


class ReportHolder:
    """Carries `report` along `legs`, until it has been handed to `parent`."""

    def __init__(self, brain: Brain, link: Link, report: Report, legs: Iterator[Leg]) -> None:
        self.report, self.legs = report, legs
        self._machine = StateMachine(HANDOVER_TRANSITIONS, HandoverState.MEETING)
        self.spot: Point | None = brain.position  # where it stands; None on the move
        self._brain, self._link, self._timing = brain, link, MeetingTiming.of(brain.mission)
        self._goal: Point | None = None
        self._still_at = -math.inf  # math.inf on the move
        self._stay_until = self._send_at = -math.inf
        self._answers: list[Transfer] = []
        self._receiver = brain.robot  # the holder that it last chose to hand its report to
        self._answer_by = math.inf
        self._unanswered: dict[int, int] = {}  # by holder, the size of a report that it may have
        self._begin(next(legs))

    @property
    def parent(self) -> int | None:
        """The robot that has taken the report, if one has."""
        return self._receiver if self._machine.state is HandoverState.HANDED_OVER else None

    @property
    def handing_over(self) -> bool:
        return self._machine.state in (HandoverState.STOPPING, HandoverState.AWAITING_ANSWER)

    @property
    def answering(self) -> bool:
        """Whether a robot whose report was taken has yet to learn of it."""
        return any(transfer.pending for transfer in self._answers)

    def take(self, message: Packet) -> bool:
        """Take another holder's report, unless this one is on the move or handing on."""
        if self._machine.state is not HandoverState.MEETING or not self._still():
            return False
        self.report.merge(message.robots[1:], message.orders)
        self.report.add_targets(message.targets)
        self._answers = [transfer for transfer in self._answers if transfer.pending]
        self._answers.append(self._link.post(Packet(TAKEN, message.sender, message.level)))
        return True

    def count_as_taken(self, sender: int) -> None:
        """Take orders from `sender` as the answer that was lost, if it has the whole report."""
        if self.parent is None and self._unanswered.get(sender) == len(self.report):
            self._receiver = sender
            self._machine.fire(HandoverEvent.ORDERS_CAME)

    def next_leg(self) -> bool:
        """Start the next leg. Return whether this holder was the one left at the last meeting."""
        was_left = not (self._offers_left or self._outranked or self._unanswered)
        self._begin(next(self.legs))
        return was_left

    def meet(self, packets: Sequence[Packet], may_drive: bool) -> None:
        """Answer this meeting's calls and offers, and drive on if the report stays here."""
        brain, leg = self._brain, self.leg
        peers = [
            packet
            for packet in packets
            if packet.kind in (CALL, OFFER) and (packet.stage, packet.group) == leg[:2]
        ]
        own = leg.rank, brain.robot
        best = max(((peer.rank, peer.sender) for peer in peers if peer.kind == OFFER), default=own)
        if best > own:
            self._outranked = True
            if brain.due(leg.leave):
                self._receiver = best[1]
                self._machine.fire(HandoverEvent.HIGHER_OFFER)
                self.hand_over(())
                return
        lower_ranks = [peer.sender for peer in peers if (peer.rank, peer.sender) < own]
        if lower_ranks and self._still():
            self._send_signal(OFFER, lower_ranks[0] if len(lower_ranks) == 1 else EVERYONE)
            self._stay_until = brain.now + self._timing.handshake
        self._travel(may_drive and not self.answering)

    def hand_over(self, packets: Sequence[Packet]) -> None:
        """Stop, send the report to the chosen holder, and wait for its answer."""
        brain, machine = self._brain, self._machine
        self._stand()
        if machine.state is HandoverState.STOPPING:
            if self._still():
                self._link.post(self._as_message(self._receiver))
                self._answer_by = brain.after(2 * retry_timeout(brain.mission))
                if brain.mission.has_narrow_places:  # it may be pushed out of range of the answer
                    self._unanswered[self._receiver] = len(self.report)
                machine.fire(HandoverEvent.REPORT_SENT)
            return
        answers = {packet.kind for packet in packets if packet.sender == self._receiver}
        if TAKEN in answers:
            machine.fire(HandoverEvent.TAKEN)
        elif REFUSED in answers or brain.due(self._answer_by):
            if REFUSED in answers:
                self._unanswered.pop(self._receiver, None)
            machine.fire(HandoverEvent.REFUSED_OR_TIMED_OUT)
            self._offers_left, self._send_at = self._timing.offers, -math.inf
            self._announce_at = brain.now

    def _begin(self, leg: Leg) -> None:
        self.leg = leg
        self._announce_at = leg.announce
        self._offers_left = self._timing.offers
        self._left = self._outranked = False

    def _travel(self, may_drive: bool) -> None:
        brain, leg, timing = self._brain, self.leg, self._timing
        if not self._left and brain.due(leg.leave):
            self._left, self._send_at = True, -math.inf
            if leg.goal:  # the next holder may be in range already: call before driving
                self._goal = leg.goal
                self._stay_until = max(self._stay_until, brain.now + timing.round_trip)
        if self._goal and brain.at(self._goal):
            self._goal, self._send_at = None, -math.inf

        if self._goal:
            if brain.due(self._send_at):
                self._send_signal(CALL)
                self._send_at = brain.after(timing.calling)
            if may_drive and brain.due(self._stay_until):
                self.spot, self._still_at = None, math.inf
                why = f"carries the reports of {len(self.report)} toward the next meeting"
                brain.intent = Intent(Role.COURIER, self._goal, why, Hold.NEAR)
                return
        self._stand()
        if self._goal or not (self._offers_left or leg.overtime):
            return
        if self._still() and brain.due(max(self._announce_at, self._send_at)):
            self._send_signal(OFFER)
            self._offers_left = max(self._offers_left - 1, 0)
            pause = timing.round_trip if self._offers_left else 5 * timing.handshake
            if self._offers_left or leg.overtime:
                self._send_at = brain.after(pause)

    def _stand(self) -> None:
        self._brain.intent = Intent(Role.WAITING, None, "gathers and passes on reports", Hold.NEAR)
        if self._still_at == math.inf:
            self._still_at = self._brain.after(self._timing.stopping)

    def _still(self) -> bool:
        if not self._brain.due(self._still_at):
            return False
        self.spot = self.spot or self._brain.position
        return True

    def _send_signal(self, kind: str, receiver: int = EVERYONE) -> None:
        leg = self.leg
        self._brain.send(
            Packet(kind, receiver, leg.level, stage=leg.stage, group=leg.group, rank=leg.rank)
        )

    def _as_message(self, receiver: int) -> Packet:
        """Return the report. Its first row says where the sender will wait for orders."""
        brain, report = self._brain, self.report
        return Packet(
            REPORT,
            receiver,
            self.leg.level,
            robots=(RobotAt(brain.robot, *brain.position), *report.unmatched.values()),
            targets=report.targets,
            orders=tuple(report.orders.values()),
        )
