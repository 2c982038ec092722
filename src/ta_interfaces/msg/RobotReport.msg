# One robot, for an operator.

int32 id
string state          # its role, as in RobotStatus; or held, crashed, silent or absent
string duty           # working, held, charging or retired
string pending        # the command that has yet to arrive, if any
string why            # what it does, or why it waits, in words
int32[] jobs          # that it has, or is bound for
float64[<=1] charge   # the share of its battery that is left
float64 load
float64[<=1] last_contact  # seconds ago
float64 x
float64 y
float64[] route_x     # its goal, and the places after that
float64[] route_y
