# Targets that a robot has just sensed, in the header's frame. The arrays are equally long.

std_msgs/Header header
int32[] target
float64[] x
float64[] y
