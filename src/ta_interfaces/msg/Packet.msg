# One radio transmission from a robot. It mirrors ta_core.model.packets.Packet, field for field.
# The strategy gives `kind` and the numbers their meaning.

int32 EVERYONE=-1
int32 BY_RANGE=-1
int32 NO_TARGET=-1

uint32 mission  # MissionState.id; a packet from another mission is dropped
int32 sender
int32 receiver  # a robot's id, or EVERYONE who can hear
string kind
int32 level     # BY_RANGE, or deliver within the sender's region at this level
int64 sequence  # which message of the sender's this is, or answers
int32 part      # a long message travels as `parts` packets
int32 parts
int64 stage     # the step or round of the protocol that this belongs to
int64 group     # which of that step's meetings, trees or auctions
int64 rank      # the sender's precedence in that group
float64 time

# Tables, stored column by column as <table>_<column>. A table's columns are equally long.

# Where robots are.
int32[] robots_robot
float64[] robots_x
float64[] robots_y

# Where targets are.
int32[] targets_target
float64[] targets_x
float64[] targets_y

# The robot is to take the target, at (x, y), or to stay where it is for NO_TARGET.
int32[] orders_robot
int32[] orders_target
float64[] orders_x
float64[] orders_y

# The robot expects to reach the target, at (x, y), at this time; or a place, for NO_TARGET.
int32[] bids_robot
int32[] bids_target
float64[] bids_x
float64[] bids_y
float64[] bids_arrival

# Where the sender's body is, the end of the lane that it needs, and its top speed for now.
float64[] beacons_x
float64[] beacons_y
float64[] beacons_aim_x
float64[] beacons_aim_y
float64[] beacons_pace
int32[] beacons_stance  # -1 idle, 0 resting, 1 parked on its target, 2 held up, 3 moving

# What the robot is doing about the goal (x, y), since it left (from_x, from_y) at `since`, by
# the clock that gave `time`.
# `state` is 0 idle, 1 driving, 2 parked or 3 lost. Of one robot's claims the later version holds.
# Versions wrap round at 2^31, and are compared as serial numbers.
int32[] claims_robot
int32[] claims_version
int32[] claims_state
int32[] claims_target
float64[] claims_x
float64[] claims_y
float64[] claims_from_x
float64[] claims_from_y
float64[] claims_since

# Targets that some robot has sensed. `key` is the same for all who pass the row on.
int32[] sightings_key
int32[] sightings_target
float64[] sightings_x
float64[] sightings_y

# 31-bit words of a bitmap, or of a list of checksums.
int32[] words_place
int32[] words_bits
