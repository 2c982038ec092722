# Where and when a robot is free, after the stop or the charge that it has begun.

float64 x
float64 y
float64 ready_in
float64 reach   # metres that it may then plan on; 1e30 with no battery
float64 full    # and on a full charge
float64 home_x
float64 home_y
JobRow[] held   # the jobs that it has begun, with the stops that are then left
