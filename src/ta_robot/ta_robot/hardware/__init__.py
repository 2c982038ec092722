"""The adapters between the robot node and a physical base.

`locating`, `lag`, `sightings` and `interlock` need no ROS. The rest wire them to topics.
"""
