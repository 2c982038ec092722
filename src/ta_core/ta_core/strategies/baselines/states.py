"""The states of a robot under `greedy` or `cbaa`, and every transition between them."""

from __future__ import annotations

from enum import Enum, auto


class BidderState(Enum):
    STARTING = auto()
    DRIVING = auto()  # to the target of its bid
    ON_TARGET = auto()
    SEARCHING = auto()
    SPARE = auto()


class BidderEvent(Enum):
    """What a robot finds at the end of each step."""

    WINS_DISTANT_TARGET = auto()
    WINS_TARGET_HERE = auto()
    UNSEEN_CELLS_LEFT = auto()  # and it can win no target that it knows of
    NOTHING_LEFT = auto()


_BY_FINDING = {
    BidderEvent.WINS_DISTANT_TARGET: BidderState.DRIVING,
    BidderEvent.WINS_TARGET_HERE: BidderState.ON_TARGET,
    BidderEvent.UNSEEN_CELLS_LEFT: BidderState.SEARCHING,
    BidderEvent.NOTHING_LEFT: BidderState.SPARE,
}
BIDDER_TRANSITIONS = {
    BidderState.STARTING: _BY_FINDING,
    BidderState.DRIVING: _BY_FINDING,
    BidderState.ON_TARGET: _BY_FINDING,
    BidderState.SEARCHING: _BY_FINDING,
    BidderState.SPARE: _BY_FINDING,  # a sighting or a swap can give it work
}
