# The sender is on a charger, or on its way to one.

float64 level
float64 seconds  # until it will have left
uint16 charger   # its place in `chargers`; one past the last withdraws a claim
bool is_needed   # the sender cannot go on without it
bool is_on_it
