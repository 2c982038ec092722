# What a physical robot tells the base station, ten times a second. Each stands alone.

int32 robot
uint32 mission    # MissionState.id, as the robot last heard it
string problem    # why the robot will not drive, in words; empty when it will

bool located      # whether the pose is known
float64 x
float64 y
float64 heading

# Totals for the mission.
uint64 packets_sent
uint64 bytes_sent
uint64 packets_heard
uint64 bytes_heard

# The targets that the robot has sensed itself; the latest, if there have been many.
float64[] found_x
float64[] found_y

string doubt      # why the pose is no proof of an arrival, in words; empty when it is
string trouble    # why it has given up, as when it is stuck, in words; empty when it has not

bool discovering  # its only problem is that it has not yet found every other robot
int32 peers       # how many it has found

float64[<=1] level  # the share of its battery that is left, if it has a reading

uint32 orders  # TargetList.orders, as the robot last heard it
