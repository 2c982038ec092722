"""Plain values: settings, the scenario, packets, the result and geometry."""
