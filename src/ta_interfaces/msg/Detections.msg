# Targets that a robot has just sensed, in the header's frame. The arrays are equally long.
# Targets are numbered in the order that they appear.

std_msgs/Header header
int32[] target
float64[] x
float64[] y

int32[] gone        # targets that it had sensed, and now senses to have vanished
int32 target_count  # how many targets there have been

# In a mission of jobs.
Job[] jobs          # of `target`
HeldJob[] held      # all that the robot holds
