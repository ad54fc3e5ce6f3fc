"""The course of one call: its settings, its run, and the checked result."""
