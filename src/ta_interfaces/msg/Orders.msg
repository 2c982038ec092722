# The routes of the receiver's subtree.

float64 start_in   # seconds for which the group stands
float64 quiet_for  # seconds in which the group need not speak, as it is the whole fleet
int32 leader
uint32 number
uint16 part
uint16 parts
Route[] routes
