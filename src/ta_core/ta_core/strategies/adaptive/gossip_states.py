"""The two state machines of a robot in the gossip phase.

One is the claim that it publishes. The other says whether it is waiting, whatever it claims. A
robot parks only while it is not waiting, and a parked robot never starts to wait. No robot is
LOST by its own account: a neighbour says so, and the robot publishes its claim again.
"""

from __future__ import annotations

from enum import Enum, auto

from ta_core.strategies.claims import ClaimState


class ClaimEvent(Enum):
    GOAL_ASSIGNED = auto()  # by its own choice, or by a plan for its group
    NO_GOAL = auto()
    TARGET_REACHED = auto()
    HIGHER_ID_ON_TARGET = auto()  # heard from that robot itself
    OUT_OF_REACH = auto()  # an obstacle is in the way, or the robot is stuck
    SWAPPED_FOR_GOAL = auto()  # with a body that it could not pass, or that could not pass it
    SWAPPED_FOR_NONE = auto()


_SWAPS = {
    ClaimEvent.SWAPPED_FOR_GOAL: ClaimState.DRIVING,
    ClaimEvent.SWAPPED_FOR_NONE: ClaimState.IDLE,
}
CLAIM_TRANSITIONS = {
    ClaimState.IDLE: {
        **_SWAPS,
        ClaimEvent.GOAL_ASSIGNED: ClaimState.DRIVING,
        ClaimEvent.NO_GOAL: ClaimState.IDLE,
    },
    ClaimState.DRIVING: {
        **_SWAPS,
        ClaimEvent.GOAL_ASSIGNED: ClaimState.DRIVING,
        ClaimEvent.NO_GOAL: ClaimState.IDLE,
        ClaimEvent.TARGET_REACHED: ClaimState.PARKED,
        ClaimEvent.OUT_OF_REACH: ClaimState.IDLE,
    },
    ClaimState.PARKED: {
        **_SWAPS,
        ClaimEvent.OUT_OF_REACH: ClaimState.IDLE,
        ClaimEvent.HIGHER_ID_ON_TARGET: ClaimState.IDLE,
    },
}


class WaitState(Enum):
    NOT_WAITING = auto()
    FOR_SECOND_PLAN = auto()  # its group is too large to be one team, so its root plans again
    FOR_NEWS = auto()  # its target is taken, and the robot that said so may know more


class WaitEvent(Enum):
    IN_LARGE_GROUP = auto()
    START_TIME_REACHED = auto()
    TARGET_TAKEN = auto()
    TARGET_FREED = auto()
    CHOICE_MADE = auto()


WAIT_TRANSITIONS = {
    WaitState.NOT_WAITING: {
        WaitEvent.IN_LARGE_GROUP: WaitState.FOR_SECOND_PLAN,
        WaitEvent.TARGET_TAKEN: WaitState.FOR_NEWS,
        WaitEvent.CHOICE_MADE: WaitState.NOT_WAITING,
    },
    WaitState.FOR_SECOND_PLAN: {WaitEvent.START_TIME_REACHED: WaitState.NOT_WAITING},
    WaitState.FOR_NEWS: {
        WaitEvent.IN_LARGE_GROUP: WaitState.FOR_SECOND_PLAN,
        WaitEvent.TARGET_FREED: WaitState.NOT_WAITING,
        WaitEvent.CHOICE_MADE: WaitState.NOT_WAITING,
    },
}
