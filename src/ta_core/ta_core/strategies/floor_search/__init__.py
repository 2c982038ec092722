"""The search of a map's floor that the paper's strategies and the baselines share."""

from ta_core.strategies.floor_search.coverage import FloorCoverage

__all__ = ["FloorCoverage"]
