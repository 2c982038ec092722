"""The adapters between the robot node and a physical base.

`locating`, `lag`, `sightings`, `interlock` and `warm_up` need no ROS. The rest use topics.
"""
