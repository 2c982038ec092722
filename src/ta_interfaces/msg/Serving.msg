# A robot's command to serve a stop. It has an effect only while the robot rests there.

int32 job      # its serial number
int32 stop
bool may_end   # false until the stop's action has succeeded
