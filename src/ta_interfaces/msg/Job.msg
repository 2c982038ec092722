# One job, as a robot senses it at its first stop.

int32 id      # as in the scenario
int32 serial  # what robots know it by: its place in the order of release
string name
float64 release
float64 priority
string[] needs
Stop[] stops
