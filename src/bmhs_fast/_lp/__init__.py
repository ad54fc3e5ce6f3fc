"""The linear relaxation: the simplex method, prices for the capacities, and true bounds."""
