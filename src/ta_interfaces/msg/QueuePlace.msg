# The stop that a robot is near to, and its turn there: the lowest first, and 0 while it is at work.

float64 x
float64 y
uint32 turn
