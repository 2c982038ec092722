"""The simulated world, the fast engine, the simulator node and the Gazebo engine."""
