"""The adapters between the robot node and a physical base.

`locating`, `sightings` and `interlock` hold the logic and need no ROS. The rest wire it to topics.
"""
