# Where every robot truly is. For the relay, the monitor and the viewer; no robot may read it.

float64 time        # mission seconds
float64[] x         # indexed by robot id
float64[] y
float64[] heading
bool[] alive
float64[] found_at  # indexed by target: when it was first sensed, or NaN

# For a simulation in lockstep; zero otherwise.
int64 tick
int64 next_tick     # when a robot or the world is next due, packets aside; -1 for never
uint64 packets      # how many the fleet has sent so far
uint64 statuses     # how many changes of role, goal or reason the fleet has reported so far
bool mail           # packets were sent or are on their way, so the relay is to answer
bool moving         # some robot is under way
bool turned         # some robot's velocity, or the targets, may have changed at this tick
TargetChange[] changes  # the live changes that were made at this tick
Visit[] visits      # and the visits
