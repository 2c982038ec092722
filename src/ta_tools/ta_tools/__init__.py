"""Tools for a workstation: the ta command, replay, studies, fault testing and benchmarks."""
