"""The parts of `reliability`: its input, the configurations of a subsystem, and networks."""
