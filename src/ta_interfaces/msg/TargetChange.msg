# A live change, which for a target is like an entry of the scenario key `changes`.

int32 ADD=-1

float64 at      # mission seconds
int32 remove    # the id of the target that vanishes, or ADD for one that appears at (x, y)
float64 x
float64 y

# Unless it adds a job or a target, `remove` is the id of the job, the target or the robot.
string action   # add, cancel, priority, hold, release, charge or retire
Job[<=1] job    # to add
float64 priority
