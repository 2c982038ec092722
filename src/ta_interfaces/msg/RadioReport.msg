# What the relay has done.

float64 time          # mission seconds at which the range was checked

# Totals for the mission.
uint64 messages       # deliveries
uint64 bytes
uint64 packets_sent
uint64 bytes_sent
uint64 dropped        # malformed or foreign packets

# The deliveries since the last report: a packet of kind[i] from sender[i] has fanout[i]
# receivers, which are next in `receivers`.
int32[] sender
string[] kind
int32[] fanout
int32[] receivers

# For a simulation in lockstep; zero otherwise.
int64 tick            # the FleetState.tick that this answers; -1 if it only updates the totals
int64 next_tick       # the tick that comes next, packets included; -1 for none
int32[] mail          # the receiver of each packet that was published for tick + 1
bool holding          # delayed packets are still on their way
