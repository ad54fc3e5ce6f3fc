"""BMHS+: our own harmony search."""
