# What it takes to plan a job.

float64 age       # seconds since its release
float64 priority
int32 job
uint32 needs      # a bit for each of the fleet's skills, in alphabetical order
StopRow[] stops
