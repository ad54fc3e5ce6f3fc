"""The linear relaxation: the simplex method, dual values for the capacities, and true bounds."""
