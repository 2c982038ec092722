"""The simulated world, the fast engine and the simulator node."""
