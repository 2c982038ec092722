# The sender takes part in round `number` of `leader`, and invites its neighbours.

float64 x
float64 y
int32 leader
uint32 number
int32 parent   # the sender itself, if it is the root
uint16 depth
uint8 hops     # how much further the round may spread
uint8 phase    # a `strategies.adaptive.group.Phase`
bool asks      # it waits for the receiver's answer
