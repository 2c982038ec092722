"""Getting from a checkout or a wheel to a process that can run ROS nodes.

`private` makes the Python environment of `./ta`, and `workspace` builds with colcon. Both run
before anything is installed, so this package imports only the standard library.
"""
