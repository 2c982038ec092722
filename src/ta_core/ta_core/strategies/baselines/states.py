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


_WITHOUT_SEARCH = {
    BidderEvent.WINS_DISTANT_TARGET: BidderState.DRIVING,
    BidderEvent.WINS_TARGET_HERE: BidderState.ON_TARGET,
    BidderEvent.NOTHING_LEFT: BidderState.SPARE,
}
_WITH_SEARCH = _WITHOUT_SEARCH | {BidderEvent.UNSEEN_CELLS_LEFT: BidderState.SEARCHING}
BIDDER_TRANSITIONS = {
    BidderState.STARTING: _WITH_SEARCH,
    BidderState.DRIVING: _WITH_SEARCH,
    BidderState.ON_TARGET: _WITH_SEARCH,
    BidderState.SEARCHING: _WITH_SEARCH,
    BidderState.SPARE: _WITHOUT_SEARCH,  # a cell that has been seen stays seen
}
