# A node holds the emergency stop. It repeats this twenty times a second until the stop is reset.

uint8 ROBOT=0             # the robot node
uint8 WATCHDOG=1          # a watchdog, in place of a robot node that is silent
uint8 STATION=2           # the base station, which has no base

uint8 STOPPED=0           # the base is being told to stand still
uint8 BASE_UNREACHABLE=1  # nothing takes the command, so the base may still be moving

uint8 source
uint8 outcome
int32 robot               # -1 for the base station
uint32 fleet_size         # how many robots the node's config has
