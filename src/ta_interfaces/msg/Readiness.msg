# Whether a node is ready for the mission to start.

string node       # fully qualified name
string problem    # what it is waiting for, in words; empty when it is ready
bool fatal        # the problem ends the mission
uint32 settings   # a checksum of the mission's constants as this node read them
