# What one robot is to do.

float64 review_in  # seconds after which it is to ask for a new plan; negative for never
int32 robot
TargetAt[] stops
