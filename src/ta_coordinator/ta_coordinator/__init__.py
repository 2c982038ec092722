"""The relay, the monitor, the base station and the markers for RViz."""
