"""Seeded simulation testing: a seed fixes a mission and its faults, so it replays any failure."""

from ta_tools.fuzz.cases import Case, make_case
from ta_tools.fuzz.mixed import make_mixed_case, make_shift
from ta_tools.fuzz.orders import make_job_case
from ta_tools.fuzz.traffic import make_traffic_case
from ta_tools.fuzz.trial import Outcome, run_case

__all__ = [
    "Case",
    "Outcome",
    "make_case",
    "make_job_case",
    "make_mixed_case",
    "make_shift",
    "make_traffic_case",
    "run_case",
]
