# The simulator lets one robot take one step, once it has received this many messages in all.

float64 time        # mission seconds
uint64 poses
uint64 detections
uint64 packets
