# Where a target is; or a place to look from, for NO_TARGET.

int32 NO_TARGET=-1

int32 target
float64 x
float64 y
