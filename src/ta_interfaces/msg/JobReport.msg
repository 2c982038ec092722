# One job or target, for an operator. Times are mission seconds.

int32 id
string name
string key            # that its caller gave
string state          # pending, scheduled, open, carried, stranded, done or removed
bool late
int32[<=1] robot      # that has it, is bound for it, or did it
float64 priority
float64 release
float64[<=1] due      # of the stops that are left, the soonest
float64[] x           # by stop
float64[] y
int32 next_stop
