# A robot's answer to Step, with how many messages it published in that step.

int32 robot
float64 wake_at     # mission seconds; infinite if only new input is to wake it
uint32 commands
uint32 packets
uint32 statuses     # with a new role, goal, route or reason
Serving[<=1] serves
