"""Scenarios and points from files, flags or Python values. Bad input raises `InputError`."""

from ta_core.loading.keys import KEYS, Key
from ta_core.loading.points import read_points
from ta_core.loading.resolve import make_scenario
from ta_core.loading.scenario_file import dump_scenario, load_scenario

__all__ = ["KEYS", "Key", "dump_scenario", "load_scenario", "make_scenario", "read_points"]
