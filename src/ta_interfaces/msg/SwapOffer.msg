# The sender, at (x, y), cannot pass the receiver, and offers to swap goals.

float64 x
float64 y
float64 time     # goes with the goal; the strategy gives it its meaning
uint32 sequence
TargetAt[] goal  # one row; `NO_TARGET` for a place to look from
