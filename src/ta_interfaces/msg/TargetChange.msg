# One entry of the scenario key `changes`.

int32 ADD=-1

float64 at      # mission seconds
int32 remove    # the id of the target that vanishes, or ADD for one that appears at (x, y)
float64 x
float64 y
