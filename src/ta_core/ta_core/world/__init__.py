"""What no robot may know: the radio, injected faults, true trajectories and the referee."""
