# A job that a robot has begun.

Job job
int32 robot
int32 stop     # the index of the next
bool is_begun  # whether the robot is serving that stop now
