# One robot, as it reports itself to its leader.

float64 x
float64 y
float64 idle_for   # seconds since it was last parked or visiting, or the jobs changed
int32 robot
TargetAt[] stops   # its route; `NO_TARGET` for a place to look from
TargetAt[] barred  # the jobs that it has failed to reach
WorkState[] work   # one in a mission of jobs
