"""One scenario over every combination of some keys, on the same seeds."""
