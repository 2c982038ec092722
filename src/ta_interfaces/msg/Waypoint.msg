# A point of a path.

float64 x
float64 y
