"""Two known methods to compare the strategies with, on the same radio and the same sensors."""

from ta_core.strategies.baselines.bidders import Cbaa, Greedy

__all__ = ["Cbaa", "Greedy"]
