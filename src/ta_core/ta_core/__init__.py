"""Target assignment without ROS: scenarios, matching, bounds and the robots' strategies.

docs/api.md lists what is public. All else in these packages may change.
"""

from ta_core.brain import Brain, Intent, Role, Senses
from ta_core.errors import InputError
from ta_core.loading import load_scenario, make_scenario, read_points
from ta_core.matching import Matching, solve
from ta_core.mission import Mission, Settings
from ta_core.packets import EVERYONE, NO_TARGET, Order, Packet, RobotAt, TargetAt
from ta_core.result import Result
from ta_core.run import Run
from ta_core.scenario import Scenario

__all__ = [
    "EVERYONE",
    "NO_TARGET",
    "Brain",
    "InputError",
    "Intent",
    "Matching",
    "Mission",
    "Order",
    "Packet",
    "Result",
    "RobotAt",
    "Role",
    "Run",
    "Scenario",
    "Senses",
    "Settings",
    "TargetAt",
    "load_scenario",
    "make_scenario",
    "read_points",
    "solve",
]
