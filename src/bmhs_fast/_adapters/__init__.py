"""What the stand-ins for SciPy's `milp` and for a PuLP solver share: solving a programme as those do."""
