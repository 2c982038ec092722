# Where the sender is, and what it is doing.

float64 x
float64 y
float64 start_in  # seconds for which it stands, so that other robots can join its group
uint32 digest     # of its table, as of its last `Update`
uint32 plan       # the same for the robots that were last planned together
uint8 activity    # 0 idle, 1 working, 2 parked, 3 stuck
bool calls        # it misses a neighbour, so all who hear this are to say hello
TargetAt[] stops  # those that it has claimed
