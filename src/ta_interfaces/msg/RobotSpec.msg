# The scenario keys in which robots may differ.

float64 speed
float64 radius
string drive
float64 capacity
string[] skills
float64[<=3] battery  # range, charge_time and level; empty for none
