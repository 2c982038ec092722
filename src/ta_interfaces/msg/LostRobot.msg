# Where a robot is that has died or is stuck.

float64 x
float64 y
int32 robot
