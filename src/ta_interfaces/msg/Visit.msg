# A robot has rested on a target for long enough.

int32 target
int32 robot
float64 time    # mission seconds
