# One stop of a job. Its times count from the sending.

float64 x
float64 y
float64 dwell
float64 load
float64 earliest
float64 due       # 1e30 if there is none
