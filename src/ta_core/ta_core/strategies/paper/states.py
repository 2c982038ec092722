"""The states of the paper's strategies, and every transition between them.

`centralized` runs the tree machine. The other four run the gathering machine, with the sweep
machine inside its SWEEPING state and the handover machine inside HOLDING_REPORT.

A robot that times out reports `Role.FAILED` and keeps its state, so a late packet still counts.
"""

from __future__ import annotations

from enum import Enum, auto


class TreeState(Enum):
    STARTING = auto()
    SEEKING_PARENT = auto()
    REPORTING = auto()  # passes positions and targets to its parent
    SOLVING = auto()  # the root, until every report is in
    HAS_ORDER = auto()  # passes its children's orders on, and then obeys its own


class TreeEvent(Enum):
    STARTED_AS_ROOT = auto()
    STARTED = auto()
    PARENT_HEARD = auto()
    ORDER_KNOWN = auto()


TREE_TRANSITIONS = {
    TreeState.STARTING: {
        TreeEvent.STARTED_AS_ROOT: TreeState.SOLVING,
        TreeEvent.STARTED: TreeState.SEEKING_PARENT,
    },
    TreeState.SEEKING_PARENT: {
        TreeEvent.PARENT_HEARD: TreeState.REPORTING,
        TreeEvent.ORDER_KNOWN: TreeState.HAS_ORDER,  # it reported before a restart
    },
    TreeState.REPORTING: {TreeEvent.ORDER_KNOWN: TreeState.HAS_ORDER},
    TreeState.SOLVING: {TreeEvent.ORDER_KNOWN: TreeState.HAS_ORDER},
}


class GatheringState(Enum):
    SWEEPING = auto()  # over at once if the targets are known, and on a map
    HOLDING_REPORT = auto()
    SEARCHING = auto()  # on a map, with the last report, for the targets that nobody has sensed
    AWAITING_ORDERS = auto()  # stands until it has them all, and those in range have theirs
    DELIVERING_ORDERS = auto()
    OBEYING = auto()


class GatheringEvent(Enum):
    SWEEP_OVER = auto()
    REPORT_TAKEN = auto()
    TARGETS_MISSING = auto()
    FLEET_MATCHED = auto()
    DELIVERY_DUE = auto()
    NO_DELIVERY_DUE = auto()


_BY_DELIVERIES = {
    GatheringEvent.DELIVERY_DUE: GatheringState.DELIVERING_ORDERS,
    GatheringEvent.NO_DELIVERY_DUE: GatheringState.OBEYING,
}
GATHERING_TRANSITIONS = {
    GatheringState.SWEEPING: {GatheringEvent.SWEEP_OVER: GatheringState.HOLDING_REPORT},
    GatheringState.HOLDING_REPORT: {
        GatheringEvent.REPORT_TAKEN: GatheringState.AWAITING_ORDERS,
        GatheringEvent.TARGETS_MISSING: GatheringState.SEARCHING,
        GatheringEvent.FLEET_MATCHED: GatheringState.AWAITING_ORDERS,
    },
    GatheringState.SEARCHING: {GatheringEvent.FLEET_MATCHED: GatheringState.AWAITING_ORDERS},
    GatheringState.AWAITING_ORDERS: _BY_DELIVERIES,
    GatheringState.DELIVERING_ORDERS: _BY_DELIVERIES,
    GatheringState.OBEYING: _BY_DELIVERIES,
}


class HandoverState(Enum):
    MEETING = auto()  # follows its itinerary, and takes the reports of lower ranks
    STOPPING = auto()  # it has chosen a holder of higher rank, and brakes
    AWAITING_ANSWER = auto()
    HANDED_OVER = auto()


class HandoverEvent(Enum):
    HIGHER_OFFER = auto()
    REPORT_SENT = auto()
    TAKEN = auto()
    REFUSED_OR_TIMED_OUT = auto()
    ORDERS_CAME = auto()  # from a holder whose answer never did


HANDOVER_TRANSITIONS = {
    HandoverState.MEETING: {
        HandoverEvent.HIGHER_OFFER: HandoverState.STOPPING,
        HandoverEvent.ORDERS_CAME: HandoverState.HANDED_OVER,
    },
    HandoverState.STOPPING: {
        HandoverEvent.REPORT_SENT: HandoverState.AWAITING_ANSWER,
        HandoverEvent.ORDERS_CAME: HandoverState.HANDED_OVER,
    },
    HandoverState.AWAITING_ANSWER: {
        HandoverEvent.TAKEN: HandoverState.HANDED_OVER,
        HandoverEvent.ORDERS_CAME: HandoverState.HANDED_OVER,
        HandoverEvent.REFUSED_OR_TIMED_OUT: HandoverState.MEETING,
    },
}


class SweepState(Enum):
    AWAITING_TURN = auto()  # it has heard of no sweeper
    LISTENING = auto()  # another robot sweeps
    SURVEYING = auto()
    BROADCASTING = auto()
    FINISHED = auto()
    FAILED = auto()


class SweepEvent(Enum):
    TURN_CAME = auto()
    WINNING_CLAIM_HEARD = auto()
    ALL_TARGETS_FOUND = auto()
    SURVEYS_USED_UP = auto()
    ROUTE_ENDED = auto()


SWEEP_TRANSITIONS = {
    SweepState.AWAITING_TURN: {
        SweepEvent.TURN_CAME: SweepState.SURVEYING,
        SweepEvent.WINNING_CLAIM_HEARD: SweepState.LISTENING,
    },
    SweepState.LISTENING: {SweepEvent.WINNING_CLAIM_HEARD: SweepState.LISTENING},
    SweepState.SURVEYING: {
        SweepEvent.ALL_TARGETS_FOUND: SweepState.BROADCASTING,
        SweepEvent.SURVEYS_USED_UP: SweepState.FAILED,
        SweepEvent.WINNING_CLAIM_HEARD: SweepState.LISTENING,
    },
    SweepState.BROADCASTING: {
        SweepEvent.ROUTE_ENDED: SweepState.FINISHED,
        SweepEvent.WINNING_CLAIM_HEARD: SweepState.LISTENING,
    },
    SweepState.FINISHED: {SweepEvent.WINNING_CLAIM_HEARD: SweepState.LISTENING},
    SweepState.FAILED: {SweepEvent.WINNING_CLAIM_HEARD: SweepState.FAILED},
}
