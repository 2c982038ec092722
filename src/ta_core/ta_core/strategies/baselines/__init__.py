"""Known methods to compare the strategies with, on the same radio and the same sensors."""

from ta_core.strategies.baselines.bidders import Cbaa, Greedy
from ta_core.strategies.baselines.cbba import Cbba

__all__ = ["Cbaa", "Cbba", "Greedy"]
