"""One robot below its strategy: `Brain`, `Agent`, steering and collision avoidance."""
