# The answer to the offer with this `sequence`.

float64 time     # goes with the goal
uint32 sequence
bool accepted
TargetAt[] goal  # what the sender hands over, if it had a goal
