"""All that one robot runs: the robot node, its base adapters and its watchdog."""
