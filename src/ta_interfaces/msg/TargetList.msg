# The targets that are there now. Nothing is published until they differ from the scenario's.
# A physical robot's strategy learns of these only within r_sense.

uint32 mission    # as in MissionState
uint32 revision   # how often a target has appeared or vanished
int32 count       # how many targets there have been

int32[] target    # ids, as in the scenario and for `ta target`
int32[] serial    # what robots know them by: their place in the order of appearance
float64[] x
float64[] y

int32 visited     # how many targets have been visited
float64[] visited_x  # the latest of them
float64[] visited_y

string notice     # why a clicked point was refused, for a while; otherwise empty

# In a mission of jobs, a target is a job whose first stop has yet to end.
float64 time      # mission seconds
Job[] jobs        # of `target`
HeldJob[] held
int32 done        # how many jobs
float64[] load    # by robot, as are the next three
float64[] level   # the share of its battery that is left
float64[] home_x
float64[] home_y
uint8[] duty      # 0 working, 1 held, 2 to charge, 3 retired
uint32[] orders   # how often an operator has set that
