"""A simulation's nodes in one process. The argument is the number of robots."""

import sys

from ta_coordinator.monitor import LockstepMonitor
from ta_coordinator.relay import LockstepRelay
from ta_robot.fleet import robots
from ta_ros import process
from ta_sim.simulator import Simulator

ids = range(int(sys.argv[1]))
process.run(lambda: [LockstepMonitor(), LockstepRelay(), Simulator(), *robots(ids)])
