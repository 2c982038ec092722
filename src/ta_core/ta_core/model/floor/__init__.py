"""The floor: the map, the ray caster over it, and shortest paths. docs/maps.md has the method."""
