"""The parts of `reliability`: its input, the configurations of a subsystem, and the evaluation of a network."""
