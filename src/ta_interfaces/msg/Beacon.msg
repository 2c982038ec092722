# Where the sender's body is, the end of the lane that it needs, and its top speed for now.

float64 x
float64 y
float64 aim_x
float64 aim_y
float64 pace
uint32 sequence
int32 stance      # -2 stuck, -1 idle, 0 resting, 1 parked on its target, 2 held up, 3 moving
uint32 ticket     # its right of way, the lowest first; 0 for none
int32 holder      # who drew that ticket
float64 depth     # how far the sender is from the holder, along the paths that they claim
Waypoint[] claim  # the path that it needs kept clear, from where it is
QueuePlace[] stop # at most one
LostRobot[] lost
