"""The general engine: branch and cut on a sparse linear relaxation, with diving and neighbourhoods."""
