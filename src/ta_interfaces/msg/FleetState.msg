# Where every robot truly is. For the relay, the monitor and the viewer; no robot may read it.

float64 time        # mission seconds
float64[] x         # indexed by robot id
float64[] y
float64[] heading
bool[] alive
int32[] found       # targets that were sensed for the first time since the last message

# For a simulation in lockstep; zero otherwise.
int64 tick
int64 next_tick     # when a robot or the world is next due, mail aside; -1 for never
uint64 packets      # how many the fleet has sent so far
uint64 statuses     # how many RobotStatus messages the fleet has sent so far
