# The mission's state, for the whole fleet. It carries no positions.

uint8 WAITING=0   # for nodes to be ready
uint8 READY=1     # for the operator's start
uint8 RUNNING=2
uint8 PAUSED=3
uint8 STOPPED=4   # the emergency stop, which holds until it is reset
uint8 FINISHED=5

uint32 id         # a new id is a new mission: robots forget the last one
uint8 state
uint32 resets     # how often the operator has released the emergency stop
string reason     # why the state was entered, in words; may be empty

# What the monitor has read. A node that has read otherwise takes no part.
uint32 settings   # as in Readiness; 0 if not given
string map        # the floor plan's size, place and checksum, in words, or "no map"

int32[] absent    # robots that the mission has started without, and that must not drive
bool complete     # once FINISHED: whether the mission is complete
int32[] restarted # in Gazebo: a robot once for each time that it has restarted after a crash
