# Where a robot is that has died or is stuck, or something else that closes a lane.

float64 x
float64 y
float64 age  # seconds since some robot last had it before it
int32 robot  # -1 if the sender does not know that at first hand
