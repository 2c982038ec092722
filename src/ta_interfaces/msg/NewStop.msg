# One stop of a job that an operator adds. Times are seconds from now.

string place          # a name in the scenario's `places`; if empty, x and y
float64 x
float64 y
float64[<=1] dwell    # by default the scenario's
float64 load          # above 0 to pick up, and below 0 to drop
float64 earliest
float64[<=1] due
float64[<=1] heading
string action
