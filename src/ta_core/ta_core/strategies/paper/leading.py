"""A body that a courier cannot pass drives on ahead of it, until there is room to step aside.

A courier cannot swap its goal, as only it has the reports or the orders. So it uses the swap
protocol to make the goal known. `Errand.time` holds a rank: the robot of the lower rank leads the
way toward the other's goal for a short stretch, and nobody gives anything up. Only two robots that
both obey their orders really swap.

A leader passes the courier's errand on, so that a queue moves as one. `Errand.time` therefore also
holds the tick at which it lapses, or a queue would keep it going after the courier has left.
"""

from __future__ import annotations

from enum import Enum, auto

from ta_core.model.floor.paths import point_along
from ta_core.model.geometry import Point
from ta_core.model.packets import NO_TARGET
from ta_core.robot.brain import Brain, Errand, Hold, Intent, Role, Senses
from ta_core.strategies.paper.dispatch import OrderDispatcher
from ta_core.strategies.state_machine import StateMachine

_OBEYING, _WAITING, _COURIER = 0, 1, 2  # ranks; a courier adds its id
_STRETCH = 10  # radii
_PATIENCE = 2  # times the drive over a stretch


class LeadState(Enum):
    OWN_WAY = auto()
    LEADING = auto()
    RETURNING = auto()  # to where it waited, which is where its orders will be brought


class LeadEvent(Enum):
    OUTRANKED = auto()
    STRETCH_OVER = auto()
    BACK_OR_NOT_WAITING = auto()


LEAD_TRANSITIONS = {
    LeadState.OWN_WAY: {LeadEvent.OUTRANKED: LeadState.LEADING},
    LeadState.LEADING: {
        LeadEvent.OUTRANKED: LeadState.LEADING,
        LeadEvent.STRETCH_OVER: LeadState.RETURNING,
    },
    LeadState.RETURNING: {
        LeadEvent.OUTRANKED: LeadState.LEADING,
        LeadEvent.BACK_OR_NOT_WAITING: LeadState.OWN_WAY,
    },
}


class Leader:
    """Call `before` and `after` around each step of the strategy, whose intent it may replace."""

    def __init__(self, brain: Brain, dispatch: OrderDispatcher) -> None:
        self.errand: Errand | None = None  # it does not change while it is on offer
        self._brain, self._dispatch = brain, dispatch
        self._machine = StateMachine(LEAD_TRANSITIONS, LeadState.OWN_WAY)
        self._ranks = _COURIER + brain.mission.robot_count
        self._stretch = _STRETCH * brain.mission.radius
        self._own = brain.intent
        self._home: Point | None = None  # where it has waited since it last had a goal
        self._led_for = Errand(NO_TARGET, None)
        self._end, self._until = brain.position, 0.0  # of the stretch

    def before(self, senses: Senses) -> None:
        self._brain.intent = self._own
        if senses.swap and (mine := self.errand):
            theirs = senses.swap.errand
            own_rank, (last_tick, rank) = mine.time % self._ranks, divmod(theirs.time, self._ranks)
            if own_rank == rank == _OBEYING:
                self._dispatch.take_over(theirs)
            elif rank > max(own_rank, _WAITING):
                self._lead(theirs, last_tick * self._brain.mission.tick)

    def after(self, senses: Senses) -> None:
        brain, machine = self._brain, self._machine
        self._own = own = brain.intent
        waits = own.goal is None and own.hold is Hold.NEAR
        self._home = (self._home or brain.position) if waits else None
        if machine.state is LeadState.LEADING and (brain.at(self._end) or brain.due(self._until)):
            machine.fire(LeadEvent.STRETCH_OVER)
        if machine.state is LeadState.RETURNING and (not self._home or brain.at(self._home)):
            machine.fire(LeadEvent.BACK_OR_NOT_WAITING)

        if machine.state is LeadState.RETURNING:
            brain.intent = Intent(own.role, self._home, own.why, Hold.NEAR)
        elif machine.state is LeadState.LEADING and own.role is not Role.FAILED:
            why = "drives ahead of a courier that cannot pass it"
            role = Role.DRIVING if own.role is Role.ARRIVED else own.role
            brain.intent = Intent(role, self._end, why, Hold.NEAR)
        if senses.offering:
            brain.after(brain.mission.tick)
        else:
            self.errand = self._current_errand()

    def _current_errand(self) -> Errand:
        brain, goal = self._brain, self._own.goal
        if self._machine.state is LeadState.LEADING:
            return self._led_for
        if order := self._dispatch.errand():
            return order
        if goal:
            lapses = brain.now + _PATIENCE * brain.mission.travel_time(self._stretch)
            time = brain.mission.tick_at(lapses) * self._ranks + _COURIER + brain.robot
            return Errand(NO_TARGET, goal, float(time))
        return Errand(NO_TARGET, self._home or brain.position, _WAITING)

    def _lead(self, errand: Errand, until: float) -> None:
        brain = self._brain
        if brain.due(until) or not errand.point:
            return
        if path := brain.mission.floor.path(brain.position, errand.point):
            self._led_for, self._end, self._until = errand, point_along(path, self._stretch), until
            self._machine.fire(LeadEvent.OUTRANKED)
