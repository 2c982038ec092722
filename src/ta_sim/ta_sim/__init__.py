"""The simulator node, the fast engine, RViz markers, the replay page and the studies."""
