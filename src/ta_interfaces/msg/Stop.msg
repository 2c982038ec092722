# One stop of a job, as in the scenario key `jobs`. Times are mission seconds.

float64 x
float64 y
float64 dwell
float64 load
float64 earliest
float64 due      # infinite if there is none
float64 heading  # NaN if any will do
string action
