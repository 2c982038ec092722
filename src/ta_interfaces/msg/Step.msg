# The simulator lets one robot take one step, once it has received this many messages in all.

float64 time        # mission seconds
uint64 poses
uint64 detections
uint64 packets

float64 heading_correction  # to add to the last pose's yaw, which its quaternion has rounded

# The centres of the other bodies, live or dead, that are in sight and near enough to brake for.
float64[] bodies_x
float64[] bodies_y

# How often the robot has restarted, and how many packets had come by the last time.
uint32 restarts
uint64 packets_at_restart

# In a mission of jobs: the share of its battery that is left, and its own start.
float64 level
float64 home_x
float64 home_y
uint8 duty  # as in TargetList
