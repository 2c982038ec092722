# A job that an operator adds, as in the scenario key `jobs`.

NewStop[] stops
float64 release  # seconds from now
float64 priority
string[] needs
string name
